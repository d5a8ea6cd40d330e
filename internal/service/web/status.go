package web

import (
	"context"
	"net/http"

	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/store"
)

// status answers as "coordinator status --json" does.
func (s *Server) status(w http.ResponseWriter, r *http.Request) error {
	a, err := readArguments(r)
	if err != nil {
		return err
	}
	name := a.take("sweep")
	if err := a.checkNoneLeft(); err != nil {
		return err
	}
	summaries, err := s.summaries(r.Context(), name)
	if err != nil {
		return err
	}
	return sendJSON(w, coordinator.StatusData(summaries, s.live(), "", name != ""))
}

// summaries describes the named sweep, or with no name all.
func (s *Server) summaries(ctx context.Context, name string) ([]*store.Summary, error) {
	reader, err := store.OpenReader(ctx, s.config.Database)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	if name == "" {
		return reader.Summaries(ctx)
	}
	summary, err := reader.Summary(ctx, name)
	return []*store.Summary{summary}, err
}
