package draft

import (
	"context"
	"fmt"
	"slices"

	"example.com/stalemate/reference"
)

// A Panic is what a solver panicked with.
type Panic string

func (p Panic) Error() string { return "panic: " + string(p) }

// Call gives a solver its own copy of a run that came from [Recorded]. It turns a
// panic into an error, so that the case can be shrunk and saved.
func Call(ctx context.Context, solver func(context.Context, reference.Run, int) ([][]float64, error), run reference.Run, steps int) (x [][]float64, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = Panic(fmt.Sprint(cause))
		}
	}()
	s, _ := run.Schedule.(*reference.Recorded)
	run.Stepsizes, run.Start = slices.Clone(run.Stepsizes), slices.Clone(run.Start)
	run.Schedule = &reference.Recorded{Links: slices.Clone(s.Links), Ages: CloneRows(s.Ages), Idle: CloneRows(s.Idle), Order: s.Order}
	return solver(ctx, run, steps)
}

// CloneRows copies a table.
func CloneRows[T any](rows [][]T) [][]T {
	rows = slices.Clone(rows)
	for k := range rows {
		rows[k] = slices.Clone(rows[k])
	}
	return rows
}
