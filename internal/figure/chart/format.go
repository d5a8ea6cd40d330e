package chart

import (
	"fmt"
	"image"
	imagedraw "image/draw"
	"io"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Formats are those that Write takes.
var Formats = []string{"svg", "pdf", "png"}

const dotsPerInch = 300

// Write draws the chart.
func (c *Chart) Write(out io.Writer, format string) error {
	l := c.measure()
	var page vg.CanvasWriterTo
	switch format {
	case "svg":
		page = svgPage{vgsvg.New(l.page.X, l.page.Y)}
	case "pdf":
		page = pdfPage{vgpdf.New(l.page.X, l.page.Y)}
	case "png":
		page = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(l.page.X, l.page.Y), vgimg.UseDPI(dotsPerInch))}
	default:
		return fmt.Errorf("unknown format %q", format)
	}
	c.draw(draw.New(page), l)
	_, err := page.WriteTo(out)
	return err
}

type svgPage struct{ *vgsvg.Canvas }

// svgRepairs names fonts of the same widths for machines without ours, and corrects the type that the library
// gives its pictures. Quotes in text are escaped, so these match only attributes.
var svgRepairs = strings.NewReplacer(
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`"data:image/jpg;`, `"data:image/png;`)

func (p svgPage) WriteTo(out io.Writer) (int64, error) {
	var text strings.Builder
	if _, err := p.Canvas.WriteTo(&text); err != nil {
		return 0, err
	}
	n, err := svgRepairs.WriteString(out, text.String())
	return int64(n), err
}

type pdfPage struct{ *vgpdf.Canvas }

// DrawImage turns the picture over, since the library would draw it upside down.
func (p pdfPage) DrawImage(area vg.Rectangle, picture image.Image) {
	bounds := picture.Bounds()
	turned := image.NewRGBA(bounds)
	for y := range bounds.Dy() {
		imagedraw.Draw(turned, image.Rect(0, y, bounds.Dx(), y+1), picture, image.Pt(0, bounds.Dy()-1-y), imagedraw.Src)
	}
	p.Canvas.DrawImage(area, turned)
}

// FillString draws the outlines of the letters, since the library's PDF text is Windows-1252, which has no Greek.
func (p pdfPage) FillString(face font.Face, at vg.Point, text string) {
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	scale := face.Font.Size / vg.Length(em)
	var buffer sfnt.Buffer
	for i, letter := range text {
		index, _ := face.Face.GlyphIndex(&buffer, letter) // a missing letter is glyph 0, a box
		segments, err := face.Face.LoadGlyph(&buffer, index, em, nil)
		if err != nil || len(segments) == 0 {
			continue
		}
		// Measured from the letter's end, so that its kerning counts.
		origin := at.X + face.Width(text[:i]+string(letter)) - face.Width(string(letter))
		p.Fill(outline(segments, func(point fixed.Point26_6) vg.Point {
			return vg.Point{X: origin + scale*vg.Length(point.X), Y: at.Y - scale*vg.Length(point.Y)}
		}))
	}
}

// outline turns a TrueType glyph's quadratic curves into the cubic ones of PDF.
func outline(segments sfnt.Segments, place func(fixed.Point26_6) vg.Point) (path vg.Path) {
	for _, segment := range segments {
		first := place(segment.Args[0])
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(first)
		case sfnt.SegmentOpLineTo:
			path.Line(first)
		default:
			from, to, pull := path[len(path)-1].Pos, place(segment.Args[1]), first.Scale(2.0/3)
			path.CubeTo(from.Scale(1.0/3).Add(pull), to.Scale(1.0/3).Add(pull), to)
		}
	}
	return path
}
