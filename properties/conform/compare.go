package conform

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
)

// A Failure is a case that a solver got wrong. It has a Difference or an Err.
type Failure struct {
	Case Case

	// Difference is the first value that is wrong.
	Difference *Difference

	// Err is the solver's own error or panic, or what is wrong with the shape of its answer.
	Err error

	// Cause is a sentence on the likely mistake, where the pattern shows one.
	Cause string

	iterates [][]float64
}

// A Difference is a value that rounding cannot explain.
type Difference struct {
	// Step is the t of the first wrong x(t). It was computed under row t−1 of the schedule.
	Step     int
	Agent    int
	Variable int // its place in x

	// Expected follows from the solver's own x(0), …, x(t−1).
	Expected, Seen, Tolerance float64

	// Idle says that the agent was to rest. Otherwise it was to make these Reads.
	// The first is of the block that it steps from.
	Idle  bool
	Reads []Read

	// Earlier is the agent's block before its last update, whose step momentum was to
	// add again. It is nil without momentum, and at the agent's first update.
	Earlier *Read
}

// A Read is the use of agent Source's block of x(Time).
type Read struct{ Source, Time int }

// block returns what was read, given the iterates. It is nil for no read.
func (r *Read) block(p *reference.Problem, x [][]float64) []float64 {
	if r == nil {
		return nil
	}
	from, to := p.Block(r.Source)
	return x[r.Time][from:to]
}

func (f *Failure) Error() string {
	text := fmt.Sprint(f.Err)
	if d := f.Difference; d != nil {
		text = fmt.Sprintf("x(%d)[%d], of agent %d, is %v but should be %v", d.Step, d.Variable, d.Agent, d.Seen, d.Expected)
	}
	if f.Cause != "" {
		text += ". " + f.Cause
	}
	return text
}

func (f *Failure) Unwrap() error { return f.Err }

// Compare runs a solver on one case, of any objective, sets and schedule. It
// returns nil, a [*Failure], the context's error, or what is wrong with the
// case. Steps past an overflow are not judged. Of the options it uses Single.
func Compare(ctx context.Context, solver properties.Solver, c Case, options Options) error {
	if solver == nil {
		return errors.New("the solver is missing")
	}
	c, err := c.recorded()
	if err != nil {
		return err
	}
	iterates, err := draft.Call(ctx, solver, c.Run, c.Steps)
	if panicked, is := errors.AsType[draft.Panic](err); is {
		err = fmt.Errorf("the solver panicked: %s", string(panicked))
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	f := &Failure{Case: c, Err: err, iterates: draft.CloneRows(iterates)}
	// A solver may give up at an overflow, if one is due.
	overflowed := errors.Is(err, reference.ErrOverflow) && len(iterates) > 0 && len(iterates) <= c.Steps
	if err != nil && !overflowed {
		return f
	}
	if !overflowed && len(iterates) != c.Steps+1 {
		f.Err = fmt.Errorf("the answer has %d iterates, but x(0) to x(%d) are %d", len(iterates), c.Steps, c.Steps+1)
		return f
	}
	n := c.Problem.Dim()
	if t := slices.IndexFunc(iterates, func(x []float64) bool { return len(x) != n }); t >= 0 {
		f.Err = fmt.Errorf("x(%d) has %d entries, but the problem has %d variables", t, len(iterates[t]), n)
		return f
	}
	difference, due, err := firstDifference(ctx, c, iterates, enclose.Of(options.Single))
	switch {
	case err != nil:
		return err
	case difference != nil:
		f.Difference, f.Err = difference, nil
		return f
	case overflowed && !due:
		return f
	}
	return nil
}

// firstDifference judges iterates of the right width, which may end early. It
// also reports whether it came to a step that overflows.
func firstDifference(ctx context.Context, c Case, x [][]float64, format enclose.Format) (d *Difference, overflows bool, err error) {
	p := c.Problem
	for i := range p.Agents() {
		if d := changed(p, i, c.Start, x[0], format); d != nil {
			return d, false, nil
		}
	}
	moves, err := c.Schedule.Moves(p)
	if err != nil {
		return nil, false, err
	}
	updater, view := enclose.NewUpdater(p, format), make([]float64, p.Dim())
	var reads []Read
	earlier := make([]*Read, p.Agents())
	t := 0
	for move := range moves {
		if t == min(c.Steps, len(x)) || ctx.Err() != nil {
			break
		}
		for i, idle := range move.Idle {
			var update *enclose.Update
			from, to := p.Block(i)
			if !idle {
				reads = appendReads(reads[:0], p, i, t, move)
				fillView(view, p, x, reads)
				if update = updater.StepFrom(i, c.Stepsizes, view, x[t][from:to], earlier[i].block(p, x)); update.Overflows {
					return nil, true, nil
				}
			}
			if t+1 == len(x) {
				continue
			} else if idle {
				d = changed(p, i, x[t], x[t+1], format)
			} else if k := update.Differs(x[t+1][from:to]); k >= 0 {
				d = &Difference{Agent: i, Variable: from + k, Reads: reads, Earlier: earlier[i],
					Expected: update.Value[k], Seen: x[t+1][from+k], Tolerance: update.Tolerance[k]}
			}
			if d != nil {
				d.Step, d.Idle = t+1, idle
				return d, false, nil
			}
			if !idle && p.Momentum(i) > 0 {
				earlier[i] = &Read{Source: i, Time: t}
			}
		}
		t++
	}
	return nil, false, ctx.Err()
}

// changed compares a block that should only have been copied.
func changed(p *reference.Problem, agent int, before, after []float64, format enclose.Format) *Difference {
	from, to := p.Block(agent)
	for k := from; k < to; k++ {
		if tolerance := format.Stored(before[k]); !(math.Abs(after[k]-before[k]) <= tolerance) {
			return &Difference{Agent: agent, Variable: k, Expected: before[k], Seen: after[k], Tolerance: tolerance}
		}
	}
	return nil
}

// appendReads lists what an agent reads at step t, its own block first. With an own
// delay it reads that again, for the gradient.
func appendReads(reads []Read, p *reference.Problem, agent, t int, move reference.Move) []Read {
	reads = append(reads, Read{agent, t})
	from, to := p.LinksOf(agent)
	for k := from; k < to; k++ {
		reads = append(reads, Read{p.Links()[k].Source, max(0, t-move.Ages[k])})
	}
	return reads
}

func fillView(view []float64, p *reference.Problem, x [][]float64, reads []Read) {
	for _, read := range reads {
		from, _ := p.Block(read.Source)
		copy(view[from:], read.block(p, x))
	}
}
