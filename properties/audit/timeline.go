package audit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

const mostSamples, mostTracedLinks = 500, 64

// A Timeline sums up a run over logical time, in a bounded size.
type Timeline struct {
	// Samples begins at time 0, and has up to 500 more at even spaces.
	Samples []Sample

	// Links holds up to 64 links, the longest delay first.
	Links []LinkAges
}

// A Sample is the state of a run at one time. Its figures are NaN from an
// update whose value is not finite.
type Sample struct {
	Time     int
	Cost     float64 // f(x(Time))
	Bound    float64 // what the descent inequality allows Cost to be
	Residual float64
	// Step is the root mean square of ‖x(t+1) − x(t)‖ since the sample before.
	Step float64
}

// LinkAges is how old one link's reads were.
type LinkAges struct {
	reference.Link // with the delay that occurred

	// Mean is over all reads.
	Mean float64

	// Ages holds, for each sample, the greatest age since the one before, or −1 if there was no read.
	Ages []int
}

// A tracer builds a timeline.
type tracer struct {
	Timeline
	length, intervals int
	traced            []int // for each link, its place in Links or −1
	reads             []int
	squaredSteps      float64
	kinetic           []float64 // by sample: what momentum stores
}

func newTracer(n network, delays []int32, length int) *tracer {
	t := &tracer{length: length, intervals: min(length, mostSamples)}
	links := slices.Clone(n.links)
	var order []int
	for k, link := range links {
		if links[k].Delay = int(delays[k]); link.Reader != link.Source || delays[k] > 0 {
			order = append(order, k)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(links[b].Delay, links[a].Delay) })
	t.traced = slices.Repeat([]int{-1}, len(links))
	for place, k := range order[:min(len(order), mostTracedLinks)] {
		t.traced[k] = place
		t.Links = append(t.Links, LinkAges{Link: links[k], Ages: slices.Repeat([]int{-1}, t.intervals+1)})
	}
	t.reads = make([]int, len(t.Links))
	return t
}

// due returns the time of the next sample, which is past the end once all are taken.
func (t *tracer) due() int {
	return int(int64(len(t.Samples)) * int64(t.length) / int64(t.intervals))
}

func (t *tracer) read(link, age int) {
	if place := t.traced[link]; place >= 0 {
		l := &t.Links[place]
		t.reads[place]++
		l.Mean += (float64(age) - l.Mean) / float64(t.reads[place])
		l.Ages[len(t.Samples)] = max(l.Ages[len(t.Samples)], age)
	}
}

func (t *tracer) sample(p *reference.Problem, d *descentCheck) {
	s := Sample{Time: t.due(), Cost: math.NaN(), Bound: math.NaN(), Residual: math.NaN(), Step: math.NaN()}
	if !d.ended {
		s.Cost, s.Bound, s.Residual, s.Step = p.Cost(d.x), d.Start-d.promised, p.Residual(d.x), 0
		if len(t.Samples) > 0 {
			s.Step = math.Sqrt(t.squaredSteps / float64(s.Time-t.Samples[len(t.Samples)-1].Time))
		}
	}
	t.Samples, t.squaredSteps = append(t.Samples, s), 0
	t.kinetic = append(t.kinetic, floats.Sum(d.kinetic))
}
