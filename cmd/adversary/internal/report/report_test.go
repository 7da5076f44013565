package report

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/reference"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// chain has n agents, each coupled to the next, and starts from (1, 0, 0, …).
func chain(n, delay, gap int, scale float64, schedule reference.Schedule) reference.Run {
	var entries []reference.Entry
	for i := range n {
		if entries = append(entries, reference.Entry{Row: i, Column: i, Value: 2}); i > 0 {
			entries = append(entries, reference.Entry{Row: i, Column: i - 1, Value: 1}, reference.Entry{Row: i - 1, Column: i, Value: 1})
		}
	}
	f := must(reference.NewQuadratic(must(reference.NewMatrix(n, n, entries)), nil))
	p := must(reference.NewProblem(reference.Spec{Objective: f, Delay: delay, Gaps: slices.Repeat([]int{gap}, n)}))
	start := make([]float64, n)
	start[0] = 1
	return reference.Run{Problem: p, Stepsizes: p.LocalRule(scale), Start: start, Schedule: schedule}
}

func follow(t *testing.T, run reference.Run, steps int) *Trace {
	t.Helper()
	trace := must(NewTrace("the run", run))
	_, err := run.Observe(t.Context(), steps, func(step reference.Step) bool {
		trace.Add(step)
		return true
	})
	if err != nil && !errors.Is(err, reference.ErrOverflow) {
		t.Fatal(err)
	}
	return trace
}

// pageOf has every section.
func pageOf(t *testing.T, run reference.Run, steps int) Page {
	t.Helper()
	trace := follow(t, run, steps)
	runs := NewRuns("The run", "float64 simulation", trace, nil)
	runs.Schedule = must(NewSchedule(t.Context(), trace, run.Schedule, max(steps, 1), "A caption."))
	property := Property{Safe: 1.5, Broken: 2.5, Random: 30, Stalest: 25}
	return Page{
		Headline: "a headline", Scale: NewScale(Unit{}, property, property, must(run.Problem.Scales(run.Stepsizes))),
		Runs: []Runs{runs}, Agents: must(NewAgents(run.Problem, Choice{Stepsizes: run.Stepsizes})),
	}
}

func TestTheChartsHoldTheRunsOwnNumbers(t *testing.T) {
	// γ = ½ and C = 2 − 5/2. x goes (1, 0), (0, −½), (0, −½), (¼, 0), where f is 1, ¼, ¼, 1/16.
	page := pageOf(t, chain(2, 1, 0, 1.25, reference.Stalest()), 3)
	var got [][]string
	for _, c := range slices.Concat(page.Runs[0].Charts, page.Agents.Charts) {
		for _, l := range c.Hover.Lines {
			got = append(got, l.Values)
		}
	}
	want := [][]string{
		{"0", "−0.75", "−0.75", "−0.9375"}, {"0", "0.625", "0.625", "0.7812"}, {"1.118", "0", "0.559"},
		{"0.4", "0.4"}, {"0.5", "0.5"}, {"−0.5", "−0.5"},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestThinningHidesNoSpike(t *testing.T) {
	values := make([]float64, 100_001)
	values[31_337], values[77_777], values[5] = 9, -9, math.NaN()
	s, next := seriesOf(values), 0
	for _, b := range s.buckets {
		part := slices.DeleteFunc(slices.Clone(values[b.first:b.last+1]), math.IsNaN)
		if b.first != next || b.low != slices.Min(part) || b.high != slices.Max(part) {
			t.Fatalf("the bucket from %d is %+v", next, b)
		}
		next = b.last + 1
	}
	if next != len(values) || len(s.buckets) > maxBuckets {
		t.Errorf("%d buckets cover %d values", len(s.buckets), next)
	}
}

func TestHeatMapsAverageAndSkipRests(t *testing.T) {
	schedule := &reference.Recorded{Links: [][2]int{{0, 1}, {1, 0}}, Ages: [][]int{{1, 9}, {4, 9}}, Idle: [][]int{{1}, {1}}}
	trace := must(NewTrace("", chain(2, 4, 0, 1, schedule)))
	s := must(NewSchedule(t.Context(), trace, schedule, 2*maxColumns-1, ""))
	hover := s.Maps[0].Hover
	first, second := hover.Cells[0], hover.Cells[1]
	if hover.Measure != "mean age" || first[0] != 2.5 || first[maxColumns-1] != 1 || second[0] != resting || !s.Rests {
		t.Errorf("got %s: %v", hover.Measure, hover.Cells)
	}
}

func TestTheLinksShownAreWhereTheRunMoves(t *testing.T) {
	run := chain(1000, 2, 0, 1, reference.Stalest())
	run.Start[0], run.Start[700] = 0, 1
	maps := pageOf(t, run, 60).Runs[0].Schedule.Maps
	if len(maps) != 2 || !strings.Contains(maps[0].Hover.Rows[0], "agent 700") || len(maps[1].Hover.Rows) != maxRows {
		t.Errorf("got %d maps, and first the links %q", len(maps), maps[0].Hover.Rows)
	}
}

func TestTheScaleAxisKeepsItsOrder(t *testing.T) {
	s := NewScale(Unit{}, Property{Safe: 2, Broken: 4, Random: 8}, Property{Broken: 2}, []float64{0.5, 0, 16})
	octave := (s.Used.End() - s.Used.At) / 5
	convergence := s.Rows[0]
	for k, at := range []float64{s.Bound, convergence.Proofs[0].At, convergence.Proofs[1].At, convergence.Simulations[0].At} {
		if want := s.Used.At + float64(k+1)*octave; math.Abs(at-want) > 1e-12 {
			t.Errorf("scale %d is at %v, want %v", 1<<k, at, want)
		}
	}
	if slices.ContainsFunc(s.Rows[1].Bands, func(b stretch) bool { return b.Class == "safe" }) {
		t.Error("descent was not proved safe")
	}
}

func TestExtremeRunsGiveSmallAndFinitePages(t *testing.T) {
	still, tiny := chain(3, 1, 0, 1, reference.Fresh()), chain(3, 1, 0, 1, reference.Fresh())
	still.Start[0], tiny.Start[0] = 0, 1e-160
	huge := chain(3, 1, 0, 1, reference.Fresh())
	huge.Start[0] = 1e200
	broken := regexp.MustCompile(`NaN|Inf\b|ZgotmplZ|width="-`)
	picture := regexp.MustCompile(`base64,[^"]*`) // which may spell anything
	for _, c := range []struct {
		name, says string
		run        reference.Run
		steps      int
	}{
		{"overflow", "leaves the range of float64", chain(3, 1, 0, 50, reference.Fresh()), 1000},
		{"overflow at once", "leaves the range of float64", chain(3, 1, 0, 1e300, reference.Fresh()), 10},
		{"a start beyond float64", "f is beyond float64", huge, 10},
		{"no steps", "took no steps", still, 0},
		{"one step", "Every read is fresh", chain(3, 1, 0, 1, reference.Fresh()), 1},
		{"no motion", "f is 0", still, 10},
		{"underflow", "All 4 links", tiny, 2000},
		{"tiny stepsizes", "All 4 links", chain(3, 1, 0, 1e-310, reference.Fresh()), 10},
		{"no links", "no ages to show", chain(1, 0, 0, 1, reference.Fresh()), 10},
		{"a long run", "in every 256 steps", chain(2, 1000, 3, 1, reference.Random(1)), 100_000},
		{"many agents", "2500 of the 3000 agents", chain(3000, 20, 1, 1, reference.Random(1)), 400},
	} {
		file := string(must(pageOf(t, c.run, c.steps).Render()))
		fault := broken.FindString(picture.ReplaceAllString(file, ""))
		if !strings.Contains(file, c.says) || fault != "" || len(file) > 1_500_000 {
			t.Errorf("%s: %d bytes, with %q; want the words %q", c.name, len(file), fault, c.says)
		}
	}
}
