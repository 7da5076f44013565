package roster

import (
	"math/rand/v2"
	"slices"

	"example.com/stalemate/reference"
)

// stepsPerBreak is the mean time between the falls of a ramp, and between an agent's
// rests: short enough that even a short period has some of each.
const stepsPerBreak = 3

// Random returns random moves that can be repeated, as far as [FitRepeated] can see to that.
func Random(p *reference.Problem, steps int, order reference.Order, random *rand.Rand) []reference.Move {
	moves := make([]reference.Move, steps)
	for t := range moves {
		moves[t] = reference.Move{Ages: make([]int, len(p.Links())), Idle: make([]bool, p.Agents())}
	}
	for k, link := range p.Links() {
		// FIFO cuts uniform ages down to little, so some links get ramps that fall back now and then.
		ramps := order == reference.FIFO && random.IntN(2) == 0
		least := p.LeastAge(link.Reader, link.Source)
		for _, move := range moves {
			move.Ages[k] = link.Delay
			if !ramps || random.IntN(stepsPerBreak) == 0 {
				move.Ages[k] = least + random.IntN(link.Delay-least+1)
			}
		}
	}
	if order == reference.FIFO {
		PutInOrder(moves)
	}
	if p.Threads() == p.Agents() && !slices.ContainsFunc(p.Spec().Gaps, func(gap int) bool { return gap > 0 }) {
		return moves
	}
	for _, move := range moves {
		for rank, i := range random.Perm(p.Agents()) {
			move.Idle[i] = rank >= p.Threads() || !Needed(p) && random.IntN(stepsPerBreak) == 0
		}
	}
	FitRepeated(p, moves)
	return moves
}

// PutInOrder lowers ages as little as FIFO order needs, when the moves repeat.
func PutInOrder(moves []reference.Move) {
	for t := 1; t < 2*len(moves); t++ {
		ages := moves[t%len(moves)].Ages
		for k, before := range moves[(t-1)%len(moves)].Ages {
			ages[k] = min(ages[k], before+1)
		}
	}
}
