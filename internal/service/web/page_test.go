package web

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ifsweep/ifsweep/internal/testkit/sweeptest"
)

const (
	marked = `{name: marked, model: lif, methods: [first-order], parameters:
  {mu: 15, sigma: 3, tau_s: {from: 0.01, to: 30, points: 20, scale: log}, v_reset: {from: 8, to: 22, step: 1}}}`
	simulated = `{name: simulated, model: lif, methods: [monte-carlo],
  parameters: {mu: {from: 6, to: 22, step: 2}, sigma: 2}, monte_carlo: {duration: 5 s}}`
	steep = `{name: steep, model: lif,
  parameters: {mu: {from: 0, to: 30, points: 40}, sigma: {from: 0.5, to: 8, points: 30}}}`
	old    = `{name: old, model: lif, methods: [shift], parameters: {mu: [18, 20], sigma: 2}}`
	single = `{name: single, model: lif, parameters: {mu: 20, sigma: 2}}`
)

// TestPage goes in through TLS and the token, which shows that a browser takes both.
func TestPage(t *testing.T) {
	database := sweeptest.Database(t, curves, words, marked, simulated, single, steep, old)
	recordExample(database, "refractory", 0)
	sweeptest.Record(database, parse(list(t)), math.MaxInt64)
	recordMarkup(database)
	sweeptest.Record(database, parse(cube), 250)
	s, token := serveProtected(t, database)
	key := sha256.Sum256(s.identity.TLS().Certificates[0].Leaf.RawSubjectPublicKeyInfo)
	trustKey := chromedp.Flag("ignore-certificate-errors-spki-list", base64.StdEncoding.EncodeToString(key[:]))
	tab := newBrowser(t, trustKey)
	tab.do(chromedp.Navigate(strings.Replace(s.base, "//", "//anyone:"+token+"@", 1)))

	db := openSQL(t, database)
	// stored formats a value as the read-out does.
	stored := func(query string) string {
		var value float64
		must(0, db.QueryRow("SELECT "+query).Scan(&value))
		return fmt.Sprintf("%.6g", value)
	}
	run := func(name string, test func(b *browser)) {
		t.Run(name, func(t *testing.T) {
			b := &browser{t, tab.ctx}
			test(b)
			b.checkLayout()
		})
	}

	run("running", func(b *browser) {
		b.await("#sweeps", "running", "500 of 864 rows", "1,250 rows/s, 3 min left")
		b.await("#workers-panel", "2 workers, with 9 of 12 cores busy", "<i>node1</i>")
		b.await("#allocations-part", "2 running and 1 queued", "12.3 of 500 core-hours used", "queued (Priority)",
			"<b>no such file</b>")
		b.awaitFigure("mu (mV)", "tau_r (ms)", "rate (Hz)", "sigma = 4 mV", "not computed yet: 63 cells")
	})
	run("map", func(b *browser) {
		sweeptest.Record(database, parse(cube), math.MaxInt64)
		b.await("#legend:empty")
		b.set("at-sigma", 2)
		b.awaitFigure("rate by white at sigma = 6 mV")
		// The rate rises with mu and falls with tau_r, and viridis gains green all along.
		low, high, refractory := b.pointAt("10", "0.1"), b.pointAt("24", "0.1"), b.pointAt("24", "20")
		if low[1] > 30 || high[1] < 200 || refractory[1] >= high[1] || refractory[1] <= low[1] {
			b.Errorf("the colours are %v, %v and %v", low, high, refractory)
		}
		const cell = " FROM cube WHERE method = 'white' AND sigma = 6 AND tau_r = 20 AND mu = "
		b.await("#readout", "rate = "+stored("rate"+cell+"24")+" Hz at mu = 24 mV, tau_r = 20 ms")
		b.do(chromedp.Focus("#plot"), chromedp.KeyEvent(kb.ArrowLeft))
		b.await("#readout", "rate = "+stored("rate"+cell+"23")+" Hz at mu = 23 mV")

		b.set("x", "tau_r")
		b.set("output", "cv")
		b.awaitFigure("cv by white")
		b.pointAt("20", "12")
		b.await("#readout", "cv = "+stored("cv"+cell+"12")+" at mu = 12 mV, tau_r = 20 ms")
	})
	run("family", func(b *browser) {
		b.set("x", "mu")
		b.set("series", "tau_r")
		b.awaitFigure("tau_r (ms):", "0.194", "10.3", "cv by white at sigma = 6 mV")
		b.pointAt("10", "1")
		b.do(chromedp.Focus("#plot"), chromedp.KeyEvent(strings.Repeat(kb.ArrowUp, 8)))
		const cell = "cv FROM cube WHERE method = 'white' AND sigma = 6 AND tau_r = 20 AND mu = 10"
		b.await("#readout", "cv = "+stored(cell)+" at mu = 10 mV, tau_r = 20 ms")
		// Each colour of the key is lighter than the one before, and has a curve.
		colours := evaluate[[]struct{ Lightness, Pixels float64 }](b, `{
			const canvas = document.querySelector("#plot canvas");
			const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
			[...document.querySelectorAll("#family .swatch")].map(({ style }) => {
				const rgb = style.background.match(/\d+/g).map(Number);
				let Pixels = 0;
				for (let i = 0; i < data.length; i += 4) Pixels += rgb.every((c, j) => Math.abs(data[i + j] - c) < 3);
				return { Lightness: 3 * rgb[0] + 6 * rgb[1] + rgb[2], Pixels };
			});
		}`)
		for i, colour := range colours {
			if len(colours) != 9 || colour.Pixels == 0 || (i > 0 && colour.Lightness <= colours[i-1].Lightness) {
				b.Fatalf("the key has the colours %+v", colours)
			}
		}
	})
	run("map after a family", func(b *browser) {
		b.set("x", "tau_r")
		b.set("y", "mu")
		b.await("#figure:has(#family[hidden])", "mu (mV)")
		b.awaitFigure()
		b.pointAt("20", "12")
	})
	run("extended", func(b *browser) {
		extended := strings.Replace(cube, "sigma: [6, 4, 2]", "sigma: [6, 4, 2, 1], tau_m: [20, 10]", 1)
		sweeptest.Record(database, parse(extended), math.MaxInt64)
		b.await("#sliders", "sigma = 6 mV", "tau_m = 10 ms")
		b.set("method", "first-order")
		b.awaitFigure("cv by first-order at sigma = 6 mV",
			stored("cv FROM cube WHERE method = 'first-order' AND sigma = 6 AND tau_r = 20 AND mu = 12 AND tau_m = 10"))
	})
	run("marks", func(b *browser) {
		b.openSweep("marked", "no value (infeasible): 60 cells", "beyond-validity: ")
		b.pointAt("1", "22")
		b.await("#readout", "rate has no value (infeasible)")
	})
	run("marks on a line", func(b *browser) {
		b.set("x", "v_reset")
		b.set("y", "")
		b.set("at-tau_s", 19)
		b.awaitFigure("tau_s = 30 ms", "no value (infeasible): 3 cells")
	})
	run("curve", func(b *browser) {
		b.openSweep("curves", "mu (mV)")
		b.set("output", "response_mu_im")
		b.awaitFigure("frequency (Hz)", "response_mu_im (Hz/mV)", "mu = 18 mV")
		b.pointAt("1000", "-1")
		response := stored("response_mu_im FROM curves__response_mu WHERE mu = 18 AND frequency = 1000")
		b.await("#readout", response+" Hz/mV at frequency = 1000 Hz")
		link := evaluate[string](b, `[...document.querySelectorAll("#downloads a")].at(-2).href`)
		text := evaluate[string](b, "fetch(%q).then((r) => r.text())", link)
		if strings.Count(text, "\n") != 51 || !strings.Contains(text, "response_mu_im") {
			b.Errorf("%s gives %.200s", link, text)
		}
	})
	run("simulation", func(b *browser) {
		b.openSweep("simulated", "± 1 standard error")
		b.pointAt("20", "0")
		b.await("#readout", "rate = "+stored("rate FROM simulated WHERE mu = 20")+" ± ")
		b.do(chromedp.Click("#log-output"))
		b.awaitFigure("off the log scale (unconverged)")
		b.pointAt("6", "10")
		b.await("#readout", "no spike; rate < ", "(unconverged) at mu = 6 mV")
	})
	run("many decades", func(b *browser) {
		b.openSweep("steep")
		b.do(chromedp.Click("#log-output"))
		below := stored("count(*) FROM steep WHERE rate < 1e-8")
		b.awaitFigure("below 1e-8 Hz, off the log scale: " + below + " cells")
	})
	run("words", func(b *browser) {
		b.openSweep("words", "coupling = annealed")
		b.set("at-coupling", 1)
		b.awaitFigure("coupling = quenched")
		b.set("y", "coupling")
		b.awaitFigure("annealed", "quenched")
		b.pointAt("8", "annealed")
		rate := stored("rate FROM words WHERE mu = 8 AND coupling = 'annealed'")
		b.await("#readout", rate+" Hz at mu = 8 mV, coupling = annealed")
	})
	run("list", func(b *browser) {
		b.openSweep("refractory", "not computed yet: 41 cells")
		b.await("#sliders", "point = 0, mu = 15.5 mV, sigma = 5 mV")
		b.openSweep("list")
		b.set("x", "mu")
		b.set("y", "sigma")
		b.awaitFigure("sigma (mV)")
		b.pointAt("12", "5")
		b.await("#readout", stored("rate FROM list WHERE mu = 12")+" Hz at point = 1, mu = 12 mV, sigma = 5 mV")
	})
	run("warnings", func(b *browser) {
		// As a later release would record a correction.
		must(db.Exec("INSERT INTO __revisions VALUES ('lif', 'shift', 1000, 1, 'rate', 'it was 1% low')"))
		b.openSweep("steep")
		b.await("body:has(#warnings[hidden]):has(#download-warnings[hidden])")
		b.openSweep("old")
		for _, place := range []string{"#warnings", "#download-warnings"} {
			b.await(place, "Warning: old has 2 rows by shift", "it was 1% low", "--update")
		}
		b.await(`#sweeps [aria-current="true"]`, "1 warning")
	})
	run("one point", func(b *browser) { b.openSweep("single", "rate = "+stored("rate FROM single")) })
	run("markup", func(b *browser) {
		b.openSweep(markupName, "no value (failed): 1 cell")
		b.await("#outcomes", "failed", "1 row: "+markupReason)
		made := evaluate[int](b, `document.querySelectorAll("body :is(img, script, b, i)").length`)
		if made > 0 || b.text("title") != markupName+" - ifsweep" {
			b.Errorf("text has become %d elements, and the title is %s", made, b.text("title"))
		}
	})
	run("stopped", func(b *browser) {
		b.openSweep("cube")
		s.Close()
		b.await("#offline", "does not answer")
		b.set("at-sigma", 0)
		b.await("#problem", "No figure")
		b.await("body:has(#figure[hidden])")
	})
}

func list(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "points.csv")
	must(0, os.WriteFile(path, []byte("mu,sigma\n20,2\n12,5\n18,6\n15,3\n22,4\n"), 0o666))
	return fmt.Sprintf("{name: list, model: lif, points: %q}", path)
}
