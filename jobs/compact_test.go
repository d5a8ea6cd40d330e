package jobs

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ifsweep/ifsweep/sweep"
)

func TestTheJobCodecAgreesWithPackageJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var encoder, decoder jobCodec
		kinds := rapid.SliceOfN(rapid.Make[jobMessage](), 1, 2).Draw(t, "kinds")
		number := rapid.Int64Range(-1, math.MaxInt64)
		for range 10 {
			job := rapid.SampledFrom(kinds).Draw(t, "kind")
			job.ID = rapid.Uint64().Draw(t, "id")
			job.Span = sweep.Span{First: number.Draw(t, "first"), End: number.Draw(t, "end")}
			job.Budget = time.Duration(number.Draw(t, "budget"))
			want, _ := json.Marshal(job)
			if got := encoder.encode(job); !bytes.Equal(got, want) {
				t.Fatalf("%s, want %s", got, want)
			}
			if got, err := decoder.decode(want); err != nil || got != job {
				t.Fatalf("%s gives %+v, %v", want, got, err)
			}
			cut := want[:rapid.IntRange(0, len(want)-1).Draw(t, "length")]
			if got, err := decoder.decode(cut); err == nil {
				t.Fatalf("%s gives %+v", cut, got)
			}
		}
	})
}

func TestAJobLikeTheLastIsDecodedWithoutPackageJSON(t *testing.T) {
	job := jobMessage{Owner: "me", Part: "p", ID: 7, Span: sweep.Span{First: 3, End: 9}, Budget: time.Second}
	data, _ := json.Marshal(job)
	if got, ok := newJobStart(job.withoutNumbers()).complete(data); !ok || got != job {
		t.Errorf("%s gives %+v, %v", data, got, ok)
	}
}

func TestABundleKeepsEveryBitOfItsReports(t *testing.T) {
	reportOfResults := rapid.Custom(func(t *rapid.T) *report {
		r := &report{
			Part:          rapid.String().Draw(t, "part"),
			ID:            rapid.Uint64().Draw(t, "id"),
			KernelVersion: rapid.Int().Draw(t, "version"),
			Elapsed:       time.Duration(rapid.Int64().Draw(t, "elapsed")),
			First:         rapid.Int64().Draw(t, "first"),
			Outcomes:      rapid.SliceOfN(rapid.Make[sweep.Run](), 1, 5).Draw(t, "outcomes"),
		}
		for _, bits := range rapid.SliceOf(rapid.Uint64()).Draw(t, "values") {
			r.values = append(r.values, math.Float64frombits(bits))
		}
		return r
	})
	encodeEach := func(reports []*report) (encoded [][]byte) {
		for _, r := range reports {
			encoded = append(encoded, r.encode())
		}
		return encoded
	}
	rapid.Check(t, func(t *rapid.T) {
		reports := rapid.SliceOfN(reportOfResults, 1, 4).Draw(t, "reports")
		var data []byte
		for _, r := range reports {
			data = appendToBundle(data, r)
		}
		if got, err := decodeReports(data); err != nil || !reflect.DeepEqual(encodeEach(got), encodeEach(reports)) {
			t.Fatalf("%+v, %v", got, err)
		}
		if got, err := decodeReports(data[:len(data)-1]); err == nil {
			t.Fatalf("without its last byte it gives %+v", got)
		}
	})
}
