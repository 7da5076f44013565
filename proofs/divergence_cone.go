package proofs

import (
	"errors"
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/guess"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/shadow"
)

// rayWork is the most that the search for a ray may cost, at one length of lap.
const rayWork = 1e9

// coneDivergence is for boxes with open sides. Far out they are a cone, in which
// a lap that ends at a multiple of its start gives a run that grows for ever.
func (v *verifier) coneDivergence() (*Finding, error) {
	if bounded.Compact(v.Problem) {
		return nil, refutation("a divergence needs a problem without constraints, or with room to run off: " +
			"these bound every variable, so claim a cycle or an ascent")
	}
	system, err := shadow.New(v.meter, v.Run(), v.plan.Period, shadow.Growing)
	if err != nil {
		return nil, err
	}
	if _, err := bounded.Prove(v.meter, v.Problem); err != nil {
		return nil, err
	}
	far, err := guess.Escape(v.meter, v.Run(), v.plan.Period)
	if err != nil {
		return nil, err
	}
	reason := errors.New("far out, the direction of the run was not seen to recur")
	for _, system.Restart = range v.coneRestarts() {
		direction, steps, err := guess.Ray(v.meter.Within(rayWork), system, far, maxPasses)
		if steps > 0 {
			var lap shadow.Enclosure
			if lap, err = v.shadow(system, direction, steps); err == nil {
				return v.coneFinding(system.Restart, steps, lap.Growth), nil
			}
		}
		if err != nil {
			reason = err
		}
		if err := v.meter.Context().Err(); err != nil {
			return nil, err
		}
	}
	return nil, fmt.Errorf("the run grows in float64, but %w", reason)
}

// coneRestarts lists the lengths of lap to try. A pass that reads from before its first row
// is not a map of x alone, so such a schedule is restarted, after ever more windows of its delay.
func (v *verifier) coneRestarts() []int {
	period := v.plan.Period
	if v.readsBeforeStart() == nil {
		return []int{period}
	}
	var restarts []int
	for _, windows := range []int{2, 3, 5, 8, 13, 21, 34} {
		restarts = append(restarts, period*(1+windows*(v.plan.Depth+1)/period))
	}
	return restarts
}

func (v *verifier) coneFinding(restart, steps int, growth float64) *Finding {
	return &Finding{Unbounded: true, Steps: steps, Rate: math.Pow(growth, 1/float64(steps)), Statement: fmt.Sprintf(
		"%s is bounded below, yet from some feasible start the iterates are unbounded under %s. Far out, they grow by a factor of about %.6g "+
			"every %s. The listed run grows in float64, but was not itself proved unbounded.",
		costName(v.Problem), v.scheduleName(restart), growth, replay.CountSteps(steps))}
}
