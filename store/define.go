package store

import (
	"context"
	"fmt"
	"time"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/version"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// DefineOptions say what to do with a sweep whose name is taken.
type DefineOptions struct {
	// Replace discards the stored sweep, even if it is the same.
	Replace bool `json:"replace,omitempty"`
	// RetryFailed makes its failed rows unfinished again.
	RetryFailed bool `json:"retry_failed,omitempty"`
	// Update has its rows from before a correction computed again, and those that were simulated with less effort than
	// the sweep now has. Each stays readable until its new values are in.
	Update bool `json:"update,omitempty"`
	// Merge keeps its rows beside the new ones where the sweep lacks some of its values, or asks for less effort.
	// See sweep.Merge.
	Merge bool `json:"merge,omitempty"`
}

// Change is what defining a sweep did.
type Change string

// The changes. A sweep that is Unchanged was complete already. One that is Updated gets more effort, or has rows
// computed again for DefineOptions.Update; it may have been extended too.
const (
	Created   Change = "created"
	Resumed   Change = "resumed"
	Extended  Change = "extended"
	Updated   Change = "updated"
	Unchanged Change = "unchanged"
)

// Definition is the outcome of Define.
type Definition struct {
	// Name is the sweep's, in the letter case that is stored.
	Name   string
	Change Change
	// Parts is the work that remains.
	Parts []*sweep.Part
	// Discarded holds the IDs of unfinished parts that are no longer wanted, as those of a sweep that was replaced.
	Discarded []string
}

// Define stores a new sweep, or resumes or extends the one with its name, all in one transaction. It plans to fill
// in the outputs that a method has gained since. If the simulations are to have more effort, it plans to replace the
// rows that fall short of it; every other stored value stays. Any other difference from the stored sweep is refused,
// and nothing changes.
func (w *Writer) Define(ctx context.Context, s *sweep.Sweep, options DefineOptions) (d Definition, err error) {
	if err := sweep.CheckName(s.Name); err != nil {
		return d, input.Blame(err)
	}
	// A refusal, or a sweep that is complete, must not cause a migration.
	if !w.isPrepared() {
		var f *Forecast
		err = w.read(ctx, func(tx *transaction) (err error) {
			f, err = forecast(tx, w.path, s, options, w.FindModel)
			return err
		})
		if err != nil {
			return d, err
		}
		if f.Change == Unchanged {
			return Definition{Name: f.Sweep.Name, Change: Unchanged}, nil
		}
	}
	err = w.write(ctx, "storing a sweep in", func(tx *transaction) (err error) {
		clear(w.recorders)
		d, err = w.define(tx, s, options)
		return err
	})
	return d, err
}

func (w *Writer) isPrepared() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.prepared
}

func (w *Writer) define(tx *transaction, s *sweep.Sweep, options DefineOptions) (d Definition, err error) {
	id, exists := lookUpSweep(tx, s.Name)
	result := s
	if exists && !options.Replace {
		p, err := newPlan(tx, w.path, id, s, options, w.FindModel)
		if err != nil {
			return d, err
		}
		result, d.Change = p.result(), p.change()
		if d.Change == Unchanged {
			return Definition{Name: result.Name, Change: Unchanged}, nil
		}
		p.apply(tx)
		for _, part := range p.discarded {
			d.Discarded = append(d.Discarded, part.id)
		}
	} else {
		if exists {
			d.Discarded = w.remove(tx, id)
		}
		if err := checkNameIsFree(tx, w.path, s.Name); err != nil {
			return d, err
		}
		id, d.Change = create(tx, s), Created
	}
	d.Name = result.Name
	d.Parts = readParts(tx, id, result)
	tx.exec("UPDATE __sweeps SET cancelled = 0 WHERE id = ?", id)
	tx.exec("INSERT INTO __history VALUES (NULL, ?, ?, ?, ?, ?)",
		id, time.Now().UTC().Format(time.RFC3339), string(d.Change), version.Product(), s.Source)
	return d, nil
}

func checkNameIsFree(tx *transaction, path, name string) error {
	var kind string
	if tx.get("SELECT type FROM sqlite_master WHERE name = ? COLLATE NOCASE", []any{name}, &kind) {
		return &input.Error{
			File: path, Err: fmt.Errorf("a %s named %q exists that is not a sweep; choose another name", kind, name),
		}
	}
	return nil
}

func create(tx *transaction, s *sweep.Sweep) (id int64) {
	tx.get("INSERT INTO __sweeps VALUES (NULL, ?, ?, 0, '', 0, '', 0) RETURNING id", []any{s.Name, s.Model.Name}, &id)
	// Outcome 0, which SQLite stores in no bytes at all, is the commonest.
	tx.exec("INSERT INTO __outcomes VALUES (?, 0, ?, '', 0)", id, kernels.OK.String())
	withDefaults := *s
	withDefaults.Defaults = s.PresentDefaults()
	writeLayout(tx, id, &withDefaults)
	for _, method := range s.Methods {
		addPart(tx, id, storedPart{method: method, outputs: given(s.Model, method, s.Outputs), box: s.Grid.Whole()})
	}
	notePlanned(tx, id, s)
	noteTolerance(tx, id, nil, s.Tolerance)
	return id
}

// Waiting returns the names of the sweeps that are neither complete nor cancelled, oldest first.
func (w *Writer) Waiting(ctx context.Context) (names []string, err error) {
	err = w.read(ctx, func(tx *transaction) error {
		names = tx.texts("SELECT name FROM __sweeps WHERE NOT cancelled AND " + isUnfinishedSQL(tx) + " ORDER BY id")
		return nil
	})
	return names, err
}

// isUnfinishedSQL returns the condition on a row of __sweeps that it has parts or rounds left.
func isUnfinishedSQL(tx *transaction) string {
	if tx.format == 1 {
		return "id IN (SELECT sweep FROM __parts)"
	}
	return "id IN (SELECT sweep FROM __parts UNION SELECT sweep FROM __tolerances WHERE outcome = 'refining')"
}

// Unfinished returns the remaining work of a stored sweep.
func (w *Writer) Unfinished(ctx context.Context, name string) (parts []*sweep.Part, err error) {
	err = w.read(ctx, func(tx *transaction) error {
		id, err := findSweep(tx, w.path, name)
		if err != nil {
			return err
		}
		stored, err := readSweep(tx, id, w.FindModel)
		if err == nil {
			parts = readParts(tx, id, stored.Sweep)
		}
		return err
	})
	return parts, err
}

// Cancel marks a sweep as one that no coordinator should resume by itself. It returns the IDs of its unfinished
// parts. Defining the sweep again lifts the mark.
func (w *Writer) Cancel(ctx context.Context, name string) (parts []string, err error) {
	var unfinished bool
	err = w.read(ctx, func(tx *transaction) error {
		id, err := findSweep(tx, w.path, name)
		tx.get("SELECT "+isUnfinishedSQL(tx)+" FROM __sweeps WHERE id = ?", []any{id}, &unfinished)
		return err
	})
	if err != nil || !unfinished {
		return nil, err
	}
	err = w.write(ctx, "cancelling a sweep in", func(tx *transaction) error {
		id, err := findSweep(tx, w.path, name)
		parts = partIDs(tx, id)
		tx.exec("UPDATE __sweeps SET cancelled = "+isUnfinishedSQL(tx)+" WHERE id = ?", id)
		return err
	})
	return parts, err
}

// Remove deletes a sweep with its results. It returns the IDs of the parts that were unfinished.
func (w *Writer) Remove(ctx context.Context, name string) (parts []string, err error) {
	err = w.write(ctx, "removing a sweep from", func(tx *transaction) error {
		id, err := findSweep(tx, w.path, name)
		if err == nil {
			parts = w.remove(tx, id)
		}
		return err
	})
	return parts, err
}

func (w *Writer) remove(tx *transaction, id int64) (parts []string) {
	clear(w.recorders)
	parts = partIDs(tx, id)
	description := readDescription(tx, id)
	dropViews(tx, description)
	for _, table := range tablesOf(id, description) {
		tx.exec("DROP TABLE " + table)
	}
	tx.exec("DELETE FROM __sweeps WHERE id = ?", id)
	return parts
}
