package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/ifsweep/ifsweep/internal/cli/modeldoc"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/sweep"
)

var commentedSetting = regexp.MustCompile(`(?m)^(  )?# ((  )?[a-z_0-9]+:( \[| \{| [-\d]| annealed|$))`)

func TestEveryStarterRunsAlsoWithItsSettingsUncommented(t *testing.T) {
	for _, model := range catalogue.Models() {
		var text strings.Builder
		if err := modeldoc.Starter(&text, model); err != nil {
			t.Fatal(err)
		}
		whole, err := sweep.Parse("s.yaml", commentedSetting.ReplaceAllString(text.String(), "$1$2"))
		if err != nil || len(whole.At) != len(model.Abscissae()) || len(whole.Methods) != min(2, len(model.Methods)) {
			t.Errorf("%s: %+v, %v", model.Name, whole, err)
		}
		s, err := sweep.Parse("s.yaml", text.String())
		if err != nil {
			t.Fatal(err)
		}
		layout, _ := s.Layout()
		evaluator, _ := model.Evaluator(s.Methods[0], layout, s.Simulation)
		cursor := s.Cursor(0)
		row := make([]float64, layout.Width())
		for range s.Grid.Size() {
			outcome, err := evaluator.Evaluate(t.Context(), cursor.Point, row)
			if err != nil || outcome.Status != kernels.OK {
				t.Fatalf("%s at %v: %v, %v", model.Name, cursor.Point, outcome, err)
			}
			cursor.Next()
		}
	}
}

func TestEveryHelpEndsWithExamples(t *testing.T) {
	for _, verb := range newApp().Commands {
		_, examples, _ := strings.Cut(verb.CustomHelpTemplate, "\nEXAMPLES:\n")
		if !strings.Contains(examples, "coordinator "+verb.Name) {
			t.Errorf("%s has no example of itself", verb.Name)
		}
	}
}
