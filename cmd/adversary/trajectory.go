package main

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/reference"
)

// JSON is printed at the end, so its trajectory must fit in memory. CSV has no limit.
const maxKeptNumbers = 20_000_000

// A trajectory takes the iterates of a run for --trajectory.
type trajectory struct {
	problem *reference.Problem
	csv     *bufio.Writer // nil unless rows are printed as they come
	keep    bool
	kept    [][]float64
	err     error
}

func (c *solveCommand) newTrajectory(p *reference.Problem) *trajectory {
	tr := &trajectory{problem: p, keep: c.trajectory && c.JSON}
	if c.trajectory && !c.JSON {
		tr.csv = bufio.NewWriter(c.Stdout)
		fmt.Fprint(tr.csv, "step,f,residual")
		for k := range p.Dim() {
			fmt.Fprintf(tr.csv, ",x%d", k)
		}
		fmt.Fprintln(tr.csv)
	}
	return tr
}

// add takes x(t), and reports whether the run can go on.
func (tr *trajectory) add(t int, x []float64) bool {
	switch {
	case tr.csv != nil:
		row := strconv.AppendInt(tr.csv.AvailableBuffer(), int64(t), 10)
		for _, value := range append([]float64{tr.problem.Cost(x), tr.problem.Residual(x)}, x...) {
			row = strconv.AppendFloat(append(row, ','), value, 'g', -1, 64)
		}
		_, err := tr.csv.Write(append(row, '\n'))
		return err == nil // Flush reports it again
	case tr.keep && t*len(x) > maxKeptNumbers:
		tr.err = fmt.Errorf("the trajectory has more than %d numbers: lower --steps, or leave out --json to get CSV", maxKeptNumbers)
	case tr.keep:
		tr.kept = append(tr.kept, slices.Clone(x))
	}
	return tr.err == nil
}

func (tr *trajectory) finish() error {
	if tr.csv != nil {
		if err := tr.csv.Flush(); err != nil {
			return fmt.Errorf("cannot write the trajectory: %w", console.Cause(err))
		}
	}
	return tr.err
}
