package shadow

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// restarted is the reference solver, begun again from where it is after every so many steps.
func restarted(t *testing.T, run reference.Run, restart, times int) []float64 {
	for range times {
		run.Start = prooftest.Must(run.Observe(t.Context(), restart, nil))(t)
	}
	return run.Start
}

// unevenL1 gives each variable a weight of its own, if the problem has an l1 term.
func unevenL1(t *testing.T, p *reference.Problem) *reference.Problem {
	spec := p.Spec()
	spec.L1 = slices.Clone(spec.L1)
	for k := range spec.L1 {
		spec.L1[k] /= float64(1 + k)
	}
	return prooftest.Must(reference.NewProblem(spec))(t)
}

// lapEnd follows so many restarts of a run as one lap.
func lapEnd(t *testing.T, run reference.Run, ending Ending, restart, times int) []float64 {
	meter := work.NewMeter(t.Context(), 1e9)
	system := prooftest.Must(systemOf(t, run, len(run.Schedule.(*reference.Recorded).Ages), ending))(t)
	system.Restart = restart
	return prooftest.Must(system.Follow(meter, run.Start, times*restart))(t).Last()
}

// Each run mixes blocks, boxes, l1, own delays, threads, a mean loss and a stepsize for each variable.
func TestALapAgreesWithTheReferenceSolver(t *testing.T) {
	const agreement = 1e-9 // these short runs amplify rounding far less
	for seed := range 200 {
		random := prooftest.Rand(seed)
		run, schedule := prooftest.Extended(t, random, 3, prooftest.Boxes, 4)
		run.Problem = unevenL1(t, run.Problem)
		restart, times := len(schedule.Ages)*(1+random.IntN(2)), 1+random.IntN(3)

		curvedRun := prooftest.WithLoss(t, random, run, curved[seed%2], 2)
		if len(run.Stepsizes) > run.Problem.Agents() {
			curvedRun.Stepsizes = run.Stepsizes
		}
		if got, want := lapEnd(t, curvedRun, Open, restart, times), restarted(t, curvedRun, restart, times); !floats.EqualApprox(got, want, agreement) {
			t.Errorf("seed %d: the lap ends at %v, want %v", seed, got, want)
		}

		// A growing lap is what the solver does from so far out that all finite numbers vanish.
		const far = 0x1p80
		run.Start = floats.ScaleTo(make([]float64, len(run.Start)), far, prooftest.Normals(random, len(run.Start)))
		run.Problem.Project(run.Start)
		want := restarted(t, run, restart, times)
		floats.Scale(1/far, want)
		floats.Scale(1/far, run.Start)
		if got := lapEnd(t, run, Growing, restart, times); !floats.EqualApprox(got, want, agreement) {
			t.Errorf("seed %d: far out the lap ends at %v, want %v", seed, got, want)
		}
	}
}

// bends reports whether a step of the reference solver is anything but affine in the last variable's r.
func bends(t *testing.T, spec reference.Spec) bool {
	var ends []float64
	for r := -4.0; r <= 4; r += 0.25 {
		spec.Objective = prooftest.Quadratic(t, prooftest.Clique(2, 0), []float64{0, r})
		p := prooftest.Must(reference.NewProblem(spec))(t)
		run := reference.Run{Problem: p, Stepsizes: []float64{1, 1}, Start: p.Start(), Schedule: reference.Fresh()}
		ends = append(ends, restarted(t, run, 1, 1)[1])
	}
	for k := 2; k < len(ends); k++ {
		if ends[k]-ends[k-1] != ends[1]-ends[0] {
			return true
		}
	}
	return false
}

// Far out, every kink is at 0. A variable that sits there may be on any of their pieces.
func TestFarOutEveryKinkIsAtZero(t *testing.T) {
	inf := math.Inf(1)
	bounds := []float64{-inf, -1, 0, 1, inf}
	for k, lower := range bounds[:4] {
		for _, upper := range bounds[max(k, 1):] {
			for _, l1 := range [][]float64{nil, {0.5, 0}, {0, 0.5}} {
				for _, spec := range []reference.Spec{
					{L1: l1, Sets: []reference.Set{reference.Space{}, prooftest.Interval(lower, upper)}},
					{L1: l1, Blocks: []int{2}, Sets: []reference.Set{reference.Box{Lower: []float64{-inf, lower}, Upper: []float64{inf, upper}}}},
				} {
					// Variable 0 flips and grows, and nothing moves variable 1.
					spec.Objective = prooftest.Quadratic(t, prooftest.Clique(2, 0), nil)
					p := prooftest.Must(reference.NewProblem(spec))(t)
					run := reference.Run{Problem: p, Stepsizes: []float64{3, 0.5}, Start: []float64{1, 0}, Schedule: reference.Fresh()}
					_, err := enclose(t, followed(t, run, 2, Growing), 1)
					if kinked := bends(t, spec); errors.Is(err, ErrKink) != kinked || !kinked && err != nil {
						t.Errorf("from %v to %v with l1 %v: got %v, but a kink is %v", lower, upper, l1, err, kinked)
					}
				}
			}
		}
	}
}
