package reference_test

import (
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// With f = ½x², γ = ½ and β = ½, every number below is exact.
func TestMomentumAddsTheLastUpdatesStep(t *testing.T) {
	for name, c := range map[string]struct {
		keys string
		idle [][]int
		want []float64
	}{
		"heavy ball":           {"", nil, []float64{16, 8, 0, -4, -4}},
		"through a rest":       {"gaps: 1", [][]int{{}, {0}}, []float64{16, 8, 8, 0, 0}},
		"before the box":       {"lower: -1", nil, []float64{16, 8, 0, -1, -1, -0.5}},
		"before the threshold": {"l1: 2", nil, []float64{16, 7, 0, -2.5, -1.5}},
	} {
		p, err := problemfile.Parse(name, []byte("Q: [[1]]\ndelays: 0\nmomentum: 0.5\n"+c.keys))
		if err != nil {
			t.Fatal(err)
		}
		schedule := &reference.Recorded{Ages: make([][]int, max(len(c.idle), 1)), Idle: c.idle}
		run := reference.Run{Problem: p, Stepsizes: []float64{0.5}, Start: c.want[:1], Schedule: schedule}
		iterates, err := run.Trajectory(t.Context(), len(c.want)-1)
		if got := slices.Concat(iterates...); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v, want %v", name, got, err, c.want)
		}
	}
}

func TestMomentumShrinksTheSafeRuleButNotTheUnit(t *testing.T) {
	p, err := problemfile.Parse("p", []byte("Q: [[2, 0], [0, 2]]\ndelays: 0\nmomentum: [0.5, 0.75]"))
	if err != nil {
		t.Fatal(err)
	}
	constants, _ := p.DescentConstants([]float64{0.25, 0.25})
	got := slices.Concat(p.LocalRule(1), p.ThreadRule(1), constants, []float64{p.UsualScale()})
	if want := []float64{1, 1, 0.5, 0.25, 1, 0, 0.237}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	saved, _ := problemfile.Marshal(p)
	if again, err := problemfile.Parse("saved", saved); err != nil || again.Momentum(1) != 0.75 {
		t.Errorf("%s was not read back: %v", saved, err)
	}
}

func TestOtherUpdatesAreRefused(t *testing.T) {
	for keys, want := range map[string]string{
		"momentum: 1":         "line 3: momentum is 1, but it must be at least 0 and below 1",
		"momentum: [0.5, -1]": "momentum[1] is -1",
		"momentum: [0, 0, 0]": "3 entries, but there are 2 agents",
		"nesterov: true":      `"nesterov" is not supported`,
		"Adam: {beta1: 0.9}":  `"Adam" is not supported`,
	} {
		_, err := problemfile.Parse("p", []byte("Q: [[2, 0], [0, 2]]\ndelays: 0\n"+keys))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "nearest") {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}
