package reference

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// Threads returns the most agents that may update in one step: N, unless the
// problem sets a lower limit.
func (p *Problem) Threads() int { return min(cmp.Or(p.spec.Threads, p.Agents()), p.Agents()) }

// A Draw is how the agents that update at a step are chosen.
type Draw string

// The draws.
const (
	// AnyDraw leaves the choice to the schedule.
	AnyDraw Draw = ""
	// RandomDraw picks exactly Threads agents, uniformly, and independently of the
	// past and of the age that each read would have.
	RandomDraw Draw = "random"
)

func (p *Problem) checkDraw() error {
	switch draw := p.spec.Draw; {
	case draw == AnyDraw:
		return nil
	case draw != RandomDraw:
		return fmt.Errorf("draw is %.40q, but it must be any or random", draw)
	case p.spec.Threads == 0:
		return errors.New("draw is random, so threads must say how many agents are drawn at each step")
	case p.spec.Gaps != nil:
		return errors.New("draw is random, so no gaps can be kept: an agent may go undrawn for any time")
	}
	return nil
}

// A turn makes an agent update whenever t mod period = phase.
type turn struct{ period, phase int }

// buildRota finds turns that keep both the thread limit and the gaps. Whether
// any exist is the pinwheel problem, which is hard, so this tries only periods
// of the form base·2^k. That settles equal gaps, and all that need at most
// half of the threads.
func (p *Problem) buildRota() error {
	if p.spec.Threads < 0 {
		return fmt.Errorf("threads is %d, but it must be at least 1, or left out", p.spec.Threads)
	}
	if p.Threads() == p.Agents() || p.spec.Gaps == nil {
		return nil
	}
	shortest, needed := slices.Min(p.spec.Gaps)+1, 0.0
	for _, gap := range slices.Compact(slices.Sorted(slices.Values(p.spec.Gaps))) {
		base := gap + 1
		for base > shortest {
			base /= 2
		}
		if p.rota = rota(p.spec.Gaps, base, p.Threads()); p.rota != nil {
			return nil
		}
	}
	for _, gap := range p.spec.Gaps {
		needed += 1 / float64(gap+1)
	}
	return fmt.Errorf("no schedule was found that keeps both threads: %d and the gaps, which ask for %.3g updates a step: "+
		"raise threads, or lengthen the gaps or leave them out", p.Threads(), needed)
}

// rota gives each agent the longest period base·2^k that its gap allows, or
// returns nil. Each thread at each phase of base is a unit, and a period takes
// 2^−k of one. Taking the largest shares first leaves no holes.
func rota(gaps []int, base, threads int) []turn {
	agents := upTo(len(gaps))
	slices.SortStableFunc(agents, func(i, j int) int { return gaps[i] - gaps[j] })
	turns, used := make([]turn, len(gaps)), 0.0
	for _, i := range agents {
		k := bits.Len(uint((gaps[i]+1)/base)) - 1
		unit, part := math.Modf(used)
		if int(unit) >= threads*base {
			return nil
		}
		// The first half of a unit is its even rounds, so a share's place reads backwards.
		round := bits.Reverse32(uint32(math.Ldexp(part, 32)))
		turns[i] = turn{base << k, int(unit)%base + base*int(round)}
		used += math.Ldexp(1, -k)
	}
	return turns
}
