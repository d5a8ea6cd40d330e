package bridge

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"strconv"
	"strings"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/local"
	"github.com/ifsweep/ifsweep/store"
	"github.com/ifsweep/ifsweep/sweep"
)

// A runOrder asks for what `coordinator run` does.
type runOrder struct {
	document
	store.DefineOptions
	Cores string `json:"cores"`
}

// run returns the name of the complete sweep.
func (s *session) run(ctx context.Context, order *runOrder) (any, error) {
	cores, err := readCores(order.Cores)
	if err != nil {
		return nil, err
	}
	text, err := order.read()
	if err != nil {
		return nil, err
	}
	parsed, err := sweep.Parse(order.Path, text)
	if err != nil {
		return nil, s.report(&order.document, nil, err)
	}
	_ = s.report(&order.document, parsed.Warnings, nil) // there is no error to pass on
	summary, err := local.Run(ctx, parsed, order.Database, local.Options{
		DefineOptions: order.DefineOptions, Cores: cores, Progress: s.setProgress, Log: s.logger(),
	})
	if err != nil {
		return nil, err
	}
	s.warnOfStatus(summary, kernels.Failed, "; run it again with retry_failed=True")
	if len(summary.Methods) == 1 { // a sweep that compares methods expects some of them to be off
		s.warnOfStatus(summary, kernels.BeyondValidity, "")
	}
	return summary.Name, nil
}

// warnOfStatus counts a sweep's rows that have a status, if there are any, and gives their commonest reason.
func (s *session) warnOfStatus(summary *store.Summary, status kernels.Status, advice string) {
	for _, count := range summary.Counts {
		if count.Status == status { // the first has the commonest reason
			rows, reason := terminal.Count(summary.Count(status), "row"), cmp.Or(count.Reason, statusMeanings[status])
			s.warn(fmt.Sprintf("%s has %s with the status %s (%s)%s", summary.Name, rows, status, reason, advice))
			return
		}
	}
}

// logger turns what a coordinator warns of into Python warnings.
func (s *session) logger() *slog.Logger {
	withoutTimeAndLevel := func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey || a.Key == slog.LevelKey {
			return slog.Attr{}
		}
		return a
	}
	options := &slog.HandlerOptions{Level: slog.LevelWarn, ReplaceAttr: withoutTimeAndLevel}
	return slog.New(slog.NewTextHandler(warningWriter{s}, options))
}

// A warningWriter sends each line of a log as a warning.
type warningWriter struct{ session *session }

func (w warningWriter) Write(line []byte) (int, error) {
	text := strings.TrimSpace(strings.TrimPrefix(string(line), slog.MessageKey+"="))
	if message, err := strconv.Unquote(text); err == nil { // it has no attributes
		text = message
	}
	w.session.warn(text)
	return len(line), nil
}
