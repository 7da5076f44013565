package fuzz

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// everyDraw returns each choice of the agents that rest at one step.
func everyDraw(p *reference.Problem) (draws [][]int) {
	for drawn := range uint(1) << p.Agents() {
		if bits.OnesCount(drawn) != p.Threads() {
			continue
		}
		idle := []int{}
		for i := range p.Agents() {
			if drawn>>i&1 == 0 {
				idle = append(idle, i)
			}
		}
		draws = append(draws, idle)
	}
	return draws
}

// meanCost returns the mean cost after the given rests, over every way to draw until there are
// so many steps. All reads are the stalest.
func meanCost(ctx context.Context, run reference.Run, idle [][]int, steps int) float64 {
	p := run.Problem
	if len(idle) < steps {
		sum, draws := 0.0, everyDraw(p)
		for _, draw := range draws {
			sum += meanCost(ctx, run, append(slices.Clip(idle), draw), steps)
		}
		return sum / float64(len(draws))
	}
	schedule, ages := &reference.Recorded{Idle: idle}, []int{}
	for _, link := range p.Links() {
		schedule.Links = append(schedule.Links, [2]int{link.Reader, link.Source})
		ages = append(ages, link.Delay)
	}
	schedule.Ages = slices.Repeat([][]int{ages}, steps)
	run.Schedule = schedule
	return p.Cost(must(run.Observe(context.WithoutCancel(ctx), steps, nil)))
}

// attackMeanCost returns an error if the mean cost passes its start, which the proof of a
// random-draws certificate rules out. No fixed schedule could refute that certificate.
func attackMeanCost(ctx context.Context, c *proofs.Certificate) error {
	const (
		mostSteps, mostStarts = 4, 16
		// A cost has under 2⁷ terms, each below 2¹⁸ near the starts, so this is above its rounding.
		rounding = 0x1p-20
	)
	p := c.Problem
	for signs := range min(1<<p.Dim(), mostStarts) {
		start := make([]float64, p.Dim())
		for k := range start {
			start[k] = math.Copysign(1, 0.5-float64(signs>>k&1))
		}
		p.Project(start)
		run := reference.Run{Problem: p, Stepsizes: c.Stepsizes, Start: start}
		for steps := 1; steps <= mostSteps; steps++ {
			if rise := meanCost(ctx, run, nil, steps) - p.Cost(start); rise > rounding {
				return fmt.Errorf("yet from %v the mean cost has risen by %v after %d of the stalest steps", start, rise, steps)
			}
		}
	}
	return nil
}

// With two of these three agents drawn, the mean cost first rises at γ = 2/(1 + ½).
func TestTheAttackCatchesAFalseDraw(t *testing.T) {
	const threshold = 2 / 1.5
	q := must(reference.DenseMatrix([][]float64{{1, 0.5, 0.5}, {0.5, 1, 0.5}, {0.5, 0.5, 1}}))
	p := must(reference.NewProblem(reference.Spec{Objective: must(reference.NewQuadratic(q, nil)), Threads: 2, Draw: reference.RandomDraw}))
	for multiple, fails := range map[float64]bool{0.98: false, 1.02: true} {
		forged := &proofs.Certificate{Kind: proofs.RandomDraws, Problem: p, Stepsizes: slices.Repeat([]float64{multiple * threshold}, 3)}
		if err := attack(t.Context(), forged, &proofs.Guarantee{Convergence: true}); (err != nil) != fails {
			t.Errorf("at %v times the threshold: got %v", multiple, err)
		}
	}
}
