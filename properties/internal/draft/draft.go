// Package draft holds a run as plain tables that can be edited, for generating,
// shrinking and relabelling cases.
package draft

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// A Draft is a problem, stepsizes, a start and a schedule.
type Draft struct {
	// Fixed, if not nil, is the problem. Then only the starts, the rows and the steps may be edited.
	Fixed *reference.Problem

	// Loss is empty for a quadratic. Matrix and Vector are then Q and r, and otherwise A and b.
	Loss   reference.Loss
	Matrix [][]float64
	Vector []float64
	Ridge  float64
	Mean   bool

	Agents  []Agent
	Delays  [][]int // by reader and source
	Jitters [][]int // likewise, or nil if every read may be fresh
	Threads int
	AnyGap  bool // whether the agents' gaps are left out, as a thread limit allows
	Rows    []Row
	Steps   int
}

// An Agent has as many variables as its Start.
type Agent struct {
	Set       reference.Set
	Gap       int
	Momentum  float64
	Stepsizes []float64 // one, or one for each variable
	L1        []float64 // nil, or one for each variable
	Start     []float64
}

// A Row is one step of a schedule.
type Row struct {
	Ages [][]int // by reader and source
	Idle []bool
}

// Table returns rows × columns zeros.
func Table[T any](rows, columns int) [][]T {
	cells, table := make([]T, rows*columns), make([][]T, rows)
	for i := range table {
		table[i] = cells[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return table
}

// FreshRow returns a step at which every agent updates from the newest values.
func FreshRow(agents int) Row { return Row{Table[int](agents, agents), make([]bool, agents)} }

// kept lists the features that the fields of a [Draft] hold, so that [Draft.Problem] loses none.
const kept = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter

// From writes out a run whose objective is one of package reference's.
func From(run reference.Run, steps int) (*Draft, error) {
	d, err := FromFixed(run, steps)
	if err != nil {
		return nil, err
	}
	if err := kept.Check("editing a case", run.Problem.Features()); err != nil {
		return nil, err
	}
	objective := run.Problem.Objective()
	f, known := catalog.FormulaOf(objective)
	if known {
		rebuilt, _ := f.Objective()
		known = reflect.TypeOf(rebuilt) == reflect.TypeOf(objective)
	}
	if !known {
		return nil, fmt.Errorf("a %T cannot be edited", objective)
	}
	d.Fixed = nil
	d.Loss, d.Ridge, d.Mean = f.Loss, f.Ridge, f.Mean
	d.Matrix, d.Vector = f.Matrix.Dense(), slices.Clone(f.Vector)
	return d, nil
}

// FromFixed writes out a run whose problem is to stay as it is.
func FromFixed(run reference.Run, steps int) (*Draft, error) {
	moves, err := Moves(run, steps)
	if err != nil {
		return nil, err
	}
	p := run.Problem
	d := &Draft{
		Fixed: p, Threads: p.Spec().Threads, AnyGap: p.Gap(0) == reference.AnyGap,
		Delays: Table[int](p.Agents(), p.Agents()), Steps: steps,
	}
	for i := range p.Agents() {
		from, to := p.Block(i)
		agent := Agent{Set: p.Set(i), Momentum: p.Momentum(i), Stepsizes: []float64{run.Stepsizes[i]}, Start: slices.Clone(run.Start[from:to])}
		if !d.AnyGap {
			agent.Gap = p.Gap(i)
		}
		if len(run.Stepsizes) > p.Agents() {
			agent.Stepsizes = slices.Clone(run.Stepsizes[from:to])
		}
		if p.L1() != nil {
			agent.L1 = slices.Clone(p.L1()[from:to])
		}
		d.Agents = append(d.Agents, agent)
	}
	for _, link := range p.Links() {
		d.Delays[link.Reader][link.Source] = link.Delay
	}
	if p.LeastAges() != nil {
		d.Jitters = Table[int](p.Agents(), p.Agents())
		for k, link := range p.Links() {
			d.Jitters[link.Reader][link.Source] = link.Delay - p.LeastAges()[k]
		}
	}
	for _, move := range moves {
		row := FreshRow(p.Agents())
		copy(row.Idle, move.Idle)
		for k, link := range p.Links() {
			row.Ages[link.Reader][link.Source] = move.Ages[k]
		}
		d.Rows = append(d.Rows, row)
	}
	return d, nil
}

// Problem builds the problem alone.
func (d *Draft) Problem() (*reference.Problem, error) {
	if d.Fixed != nil {
		return d.Fixed, nil
	}
	matrix, err := reference.DenseMatrix(d.Matrix)
	if err != nil {
		return nil, err
	}
	spec := reference.Spec{Threads: d.Threads}
	spec.Objective, err = catalog.Formula{Loss: d.Loss, Matrix: matrix, Vector: d.Vector, Ridge: d.Ridge, Mean: d.Mean}.Objective()
	if err != nil {
		return nil, err
	}
	for _, agent := range d.Agents {
		spec.Blocks, spec.Sets = append(spec.Blocks, len(agent.Start)), append(spec.Sets, agent.Set)
		spec.Gaps, spec.Start = append(spec.Gaps, agent.Gap), append(spec.Start, agent.Start...)
		spec.L1 = append(append(spec.L1, agent.L1...), make([]float64, len(agent.Start)-len(agent.L1))...)
		spec.Momentum = append(spec.Momentum, agent.Momentum)
	}
	if d.AnyGap {
		spec.Gaps = nil
	}
	if spec.Delays, err = matrixOf(d.Delays); err != nil {
		return nil, err
	}
	if d.Jitters != nil {
		if spec.Jitters, err = matrixOf(d.Jitters); err != nil {
			return nil, err
		}
	}
	return reference.NewProblem(spec)
}

// matrixOf converts a square table.
func matrixOf(table [][]int) (*reference.Matrix, error) {
	var entries []reference.Entry
	for i, row := range table {
		for j, steps := range row {
			entries = append(entries, reference.Entry{Row: i, Column: j, Value: float64(steps)})
		}
	}
	return reference.NewMatrix(len(table), len(table), entries)
}

// leastAge returns the least age at which agent i may read agent j.
func (d *Draft) leastAge(i, j int) int {
	if d.Jitters == nil {
		return 0
	}
	return max(0, d.Delays[i][j]-d.Jitters[i][j])
}

// Run builds the run. An age that its link does not allow becomes the nearest that it does.
func (d *Draft) Run() (reference.Run, error) {
	p, err := d.Problem()
	if err != nil {
		return reference.Run{}, err
	}
	if len(d.Rows) == 0 {
		return reference.Run{}, errors.New("the schedule has no rows")
	}
	run := reference.Run{Problem: p, Schedule: Schedule(p, d.Rows)}
	byVariable := slices.ContainsFunc(d.Agents, func(a Agent) bool { return len(a.Stepsizes) > 1 })
	for _, agent := range d.Agents {
		if byVariable && len(agent.Stepsizes) == 1 {
			agent.Stepsizes = slices.Repeat(agent.Stepsizes, len(agent.Start))
		}
		run.Stepsizes = append(run.Stepsizes, agent.Stepsizes...)
		run.Start = append(run.Start, agent.Start...)
	}
	if err := run.Check(); err != nil {
		return reference.Run{}, err
	}
	return run, p.CheckSchedule(run.Schedule, d.Steps)
}
