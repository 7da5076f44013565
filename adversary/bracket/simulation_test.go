package bracket

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

// requireSimulationsAboveSafe leaves out the search for witnesses, which takes most of a bracket's time.
func requireSimulationsAboveSafe(t *testing.T, p *reference.Problem) {
	t.Helper()
	var r Result
	var err error
	r.Convergence.Safe, r.Descent.Safe, err = certify.LargestSafe(t.Context(), p, certify.Options{Effort: 0.01})
	if err != nil {
		t.Fatal(err)
	}
	random := fixture.Must(adversary.Simulate(t.Context(), p, reference.Random(0), 0))
	stalest := fixture.Must(adversary.Simulate(t.Context(), p, reference.Stalest(), 0))
	r.addSimulations(random, stalest)
	if r.Unsimulated != nil {
		t.Error(r.Unsimulated)
	}
}

func TestSimulationsPassWhereItIsProvedSafe(t *testing.T) {
	// The last five begin at a minimiser, or converge very slowly just below their thresholds.
	for _, seed := range []uint64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 65, 195, 312, 705, 777} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			requireSimulationsAboveSafe(t, fixture.Mixed(rand.New(rand.NewPCG(seed, 1))))
		})
	}
}

func TestARefutedSimulationIsLeftOut(t *testing.T) {
	sound := adversary.Simulation{Convergence: 3.01, Descent: 2.01}
	for _, refuted := range []adversary.Simulation{{Convergence: 3, Descent: 3}, {Convergence: 5, Descent: 1.5}} {
		var r Result
		r.Convergence.Safe.Scale, r.Descent.Safe.Scale = 3, 2
		r.addSimulations(sound, refuted)
		if r.Convergence.Stalest != 0 || r.Descent.Stalest != 0 || !strings.Contains(fmt.Sprint(r.Unsimulated), "seemed to fail") {
			t.Errorf("%+v was kept: %+v", refuted, r)
		}
		if r.Convergence.Random != sound.Convergence || r.Descent.Random != sound.Descent {
			t.Errorf("%+v was lost: %+v", sound, r)
		}
	}
}

func TestFindShowsSimulationsAboveItsSafeEnds(t *testing.T) {
	r, err := Find(t.Context(), pair(t), Options{Effort: 0.02})
	if err != nil || r.Unsimulated != nil {
		t.Fatal(err, r.Unsimulated)
	}
	for _, known := range []Interval{r.Convergence, r.Descent} {
		if min(known.Random, known.Stalest) <= known.Safe.Scale {
			t.Errorf("safe at %v, but the simulations fail at %v and %v", known.Safe.Scale, known.Random, known.Stalest)
		}
	}
}
