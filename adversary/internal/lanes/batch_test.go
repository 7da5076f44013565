package lanes

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// newBatch fills the lanes with random runs, of the given length and a little shorter.
func newBatch(w *Network, p *reference.Problem, steps int) (*Batch, [Count]reference.Run) {
	b, random := w.NewBatch(p, steps), rand.New(rand.NewPCG(3, 3))
	var runs [Count]reference.Run
	for lane, gain := range gains {
		start := make([]float64, p.Dim())
		for k := range start {
			start[k] = random.NormFloat64()
		}
		p.Project(start)
		runs[lane] = reference.Run{Problem: p, Stepsizes: p.LocalRule(gain), Start: start, Schedule: reference.Fresh()}
		iterates, moves := [][]float64{start}, []reference.Move(nil)
		fixture.Must(runs[lane].Observe(context.Background(), steps-lane%3, func(step reference.Step) bool {
			iterates, moves = append(iterates, slices.Clone(step.After)), append(moves, step.Move.Clone())
			return true
		}))
		b.Load(lane, moves, func(t int) []float64 { return iterates[t] })
		b.SetStepsize(lane, runs[lane].Stepsizes[0])
	}
	return b, runs
}

var someShares = [Count]float64{1, 0.5, 1, 0.2, 1, 0, 0.8, 1}

func climb(b *Batch, round int) {
	b.Play()
	rises, _ := b.Rises()
	b.Differentiate(rises)
	b.Choose(someShares, rand.New(rand.NewPCG(4, uint64(round))))
}

func TestBatchesEqualTheirTwins(t *testing.T) {
	tuned := vectorKernels(t)
	eachCase(func(name string, rule *recurrence.Recurrence, order reference.Order) {
		a, _ := newBatch(newNetwork(rule, order, tuned), rule.Problem, 8)
		b, _ := newBatch(newNetwork(rule, order, &plain), rule.Problem, 8)
		for round := range 3 {
			climb(a, round)
			climb(b, round)
			if !sameRuns(&a.runs, &b.runs) {
				t.Fatalf("%s: climb %d differs", name, round)
			}
		}
		a.MaximiseMotion(t.Context(), 2)
		b.MaximiseMotion(t.Context(), 2)
		if !sameRuns(&a.runs, &b.runs) {
			t.Fatalf("%s: the sweeps for motion differ", name)
		}
	})
}

func TestBatchesPlayAlgorithm1(t *testing.T) {
	tuned, _ := fastest()
	eachCase(func(name string, rule *recurrence.Recurrence, order reference.Order) {
		b, runs := newBatch(newNetwork(rule, order, tuned), rule.Problem, 8)
		for round := range 3 {
			climb(b, round)
		}
		for lane, run := range runs {
			moves := b.Moves(lane)
			run.Schedule = reference.RecordMoves(run.Problem, moves, order)
			iterates, err := run.Trajectory(t.Context(), len(moves))
			if err != nil || !fixture.KeepsLeastAges(rule, moves) {
				t.Fatalf("%s, lane %d: the moves are not admissible: %v", name, lane, err)
			}
			if !rule.Plain() {
				iterates = fixture.Naive(rule.For(run.Problem, run.Stepsizes), run.Start, moves)
			}
			for len(iterates) <= b.steps { // a run that has ended stands still
				iterates = append(iterates, iterates[len(moves)])
			}
			size := 0.0
			for step, x := range iterates {
				for k, v := range x {
					size = max(size, math.Abs(float64(b.local(lane, k, v))))
					// Each of 8 steps rounds to 2⁻²⁴ a few times, and later steps can multiply that.
					if got, want := b.x.row(step)[k][lane], b.local(lane, k, v); math.Abs(float64(got-want)) > 1e-4*(1+size) {
						t.Fatalf("%s, lane %d: x_%d(%d) is %v, but the reference gives %v", name, lane, k, step, got, want)
					}
				}
			}
		}
	})
}

func TestUndoAndAShareOfZeroKeepTheRun(t *testing.T) {
	tuned, _ := fastest()
	eachCase(func(name string, rule *recurrence.Recurrence, order reference.Order) {
		b, _ := newBatch(newNetwork(rule, order, tuned), rule.Problem, 8)
		b.Play()
		before, _ := b.Rises()
		climb(b, 0)
		b.Undo(0)
		b.Play()
		if after, _ := b.Rises(); after[0] != before[0] || after[5] != before[5] {
			t.Errorf("%s: the rises went from %v to %v", name, before, after)
		}
	})
}
