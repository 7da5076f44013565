package proofs

import (
	"errors"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/periodic"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

func TestAWitnessWithNoRouteIsToldWhatIsLacking(t *testing.T) {
	const unlisted feature.Set = 1 << 63
	for _, claim := range []Claim{Divergence, Ascent, Cycle} {
		for _, used := range []feature.Set{feature.Network | feature.L1, feature.Boxes, feature.ConvexLoss} {
			err := checkRoutes(claim, used|unlisted)
			if !errors.Is(err, ErrUnsupported) || !strings.HasSuffix(err.Error(), " "+unlisted.String()) {
				t.Errorf("a claim of %s with %v: got %v", claim, used, err)
			}
		}
	}

	// Once the mode has a feature, and the cone has not, it is the pair that has no proof.
	defer func(supports feature.Set) { routes[0].supports = supports }(routes[0].supports)
	routes[0].supports |= unlisted
	if err := checkRoutes(Divergence, feature.Delays|unlisted); err != nil {
		t.Error(err)
	}
	err := checkRoutes(Divergence, feature.Delays|feature.Boxes|unlisted)
	if err == nil || !strings.HasSuffix(err.Error(), "does not support "+(feature.Boxes|unlisted).String()) {
		t.Errorf("got %v", err)
	}
}

// With a weight of 0.9 on the last step, x = 1 goes to −1 and then to 0.2. Only the paper's update returns.
func TestALapIsNoCycleWithAnOwnPast(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), Sets: boxes(1, -1, 1)}
	c := prepare(t, witness(t, Cycle, spec, 3, []float64{1}, reference.Fresh(), 1))
	if !c.isLap(2) {
		t.Fatal("two passes are no lap")
	}
	c.rule = prooftest.Rule(t, c.Problem, c.Stepsizes, 0.9)
	if c.isLap(2) {
		t.Error("a lap was taken for a map of x alone")
	}
	plan := prooftest.Must(replay.NewPlan(newMeter(t), c.rule, c.form, c.Schedule, c.horizon()))(t)
	if _, err := periodic.NewMap(newMeter(t), plan, 2, 60); err == nil {
		t.Error("a lap was enclosed as a map of x alone")
	}
}
