package report

import (
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/reference"
)

// A Trace follows one run of any length in bounded memory.
type Trace struct {
	name      string
	problem   *reference.Problem
	constants []float64 // C_i
	first     float64   // f(x(0))
	// allowed is the right side of the descent inequality, and last its left.
	allowed, last float64
	// motion holds each agent's Σ_t ‖s_i(t)‖², while that is finite.
	motion              []float64
	cost, bound, size   series
	overflowed, sampled bool
}

// NewTrace begins at a run's start. The name goes in the legend.
func NewTrace(name string, run reference.Run) (*Trace, error) {
	if err := run.Check(); err != nil {
		return nil, err
	}
	p := run.Problem
	constants, err := p.DescentConstants(run.Stepsizes)
	t := &Trace{name: name, problem: p, constants: constants, first: p.Cost(run.Start), motion: make([]float64, p.Agents())}
	t.cost.add(0)
	t.bound.add(0)
	return t, err
}

// Add takes the run's next step.
func (t *Trace) Add(step reference.Step) {
	total := 0.0
	for i, constant := range t.constants {
		from, to := t.problem.Block(i)
		squared := 0.0
		for k := from; k < to; k++ {
			squared += (step.After[k] - step.Before[k]) * (step.After[k] - step.Before[k])
		}
		if total += squared; finite(t.motion[i] + squared) {
			t.motion[i] += squared
		}
		t.allowed -= constant * squared
	}
	t.last = t.problem.Cost(step.After) - t.first
	t.overflowed = t.overflowed || !finite(t.last) || !finite(total)
	t.cost.add(t.last)
	t.bound.add(t.allowed)
	t.size.add(math.Sqrt(total))
}

// A Sample is the state at one time of a run that was measured elsewhere.
type Sample struct {
	Time int
	// Cost is f(x(Time)), and Bound is what the descent inequality allows it to be.
	Cost, Bound float64
	// Step is the size of the steps since the sample before.
	Step float64
}

// SampledTrace takes a few hundred samples, of which the first is at time 0.
func SampledTrace(name string, samples []Sample) *Trace {
	t := &Trace{name: name, first: samples[0].Cost, sampled: samples[len(samples)-1].Time >= len(samples)}
	for k, s := range samples {
		t.cost.addSample(s.Time, s.Time, s.Cost-t.first)
		t.bound.addSample(s.Time, s.Time, s.Bound-t.first)
		if k > 0 {
			t.size.addSample(samples[k-1].Time, s.Time-1, s.Step)
		}
		t.overflowed = t.overflowed || !finite(s.Cost)
	}
	return t
}

// Steps returns the number of steps that were added.
func (t *Trace) Steps() int { return t.size.length }

// Runs is a section that shows one run beside others, and its schedule.
type Runs struct {
	Heading string
	// Source says how the run was obtained, such as "float64 simulation".
	Source   string
	Notes    []string
	Charts   []chart
	Schedule *Schedule
	// Decay is set if the charts are those of [NewDecay], which have no descent bound.
	Decay bool
}

// NewRuns draws the main run with its descent bound, beside at most one other,
// which may be nil, from the same start.
func NewRuns(heading, source string, main, other *Trace) Runs {
	r := Runs{Heading: heading, Source: source}
	if main.Steps() == 0 {
		r.Notes = append(r.Notes, "The run took no steps, so there is nothing to draw.")
		return r
	}
	r.Notes = append(r.Notes, fmt.Sprintf("At the start, f is %s.", figure(main.first)))
	if main.problem != nil && main.problem.L1() != nil {
		r.Notes = append(r.Notes, "Here f includes the l1 term.")
	}
	var costs, sizes []line
	var telling []float64 // the cost's axis must keep these apart from zero
	for k, t := range []*Trace{main, other} {
		if t == nil {
			continue
		}
		colour := [...]string{"first", "second"}[k]
		costs, sizes = append(costs, newLine(t.name, &t.cost, band, colour)), append(sizes, newLine(t.name, &t.size, band, colour))
		telling = append(telling, typicalSize(t.cost.buckets[1:]))
		if !t.overflowed && t.Steps() < main.Steps() {
			r.Notes = append(r.Notes, fmt.Sprintf("The run under %s was followed only to step %d.", t.name, t.Steps()))
		}
	}
	if main.overflowed || other != nil && other.overflowed {
		r.Notes = append(r.Notes, "A curve ends where its value is missing or leaves the range of float64.")
	}
	if main.last > 0 {
		telling = append(telling, main.last)
	}
	if main.cost.width > 1 {
		r.Notes = append(r.Notes, fmt.Sprintf("Each curve spans the least and the greatest value in every %d steps.", main.cost.width))
	}
	if main.sampled {
		r.Notes = append(r.Notes, fmt.Sprintf("The cost is sampled at %d times, and the step size is the root mean square between them.", len(main.cost.buckets)))
	}
	costs = append(costs, newLine("descent bound", &main.bound, ceiling, "first"))
	r.Charts = []chart{
		newChart("Cost, f(x(t)) − f(x(0))", "step", signedAxis(extremesOf(costs), telling), costs),
		newChart("Step size, ‖x(t+1) − x(t)‖", "step", positiveAxis(extremesOf(sizes)), sizes),
	}
	return r
}

// typicalSize is the magnitude that nine tenths of the buckets reach.
func typicalSize(buckets []bucket) float64 {
	var sizes []float64
	for _, b := range buckets {
		if !b.empty() {
			sizes = append(sizes, max(-b.low, b.high))
		}
	}
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	return sizes[len(sizes)/10]
}
