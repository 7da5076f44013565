package adversary

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/reference"
)

const (
	// longestOrbit is in spans. The seam costs a mode some growth, which a long period spreads thin.
	longestOrbit = 24
	// largestSeed bounds the bytes of one run, since a level holds dozens.
	largestSeed = memoryLimit / 32
	// variations is how many orbits of other lengths are tried beside those of the last level.
	// A length spreads by a step, and by lengthSpread of up to spreadSpans.
	variations, lengthSpread, spreadSpans = 32, 1.0 / 8, 4
	// Up to mostMoved agents of a variation start elsewhere, which may lead to another face of the set.
	mostMoved = 3
	// Each level also has coldStarts random runs, unless an orbit is known nearby. They last up
	// to coldSpans or coldSteps: short runs cost little, and in a box often swing from wall to wall.
	coldStarts, nearby, coldSpans, coldSteps = 96, 1.04, 3, 8
	// Most cold orbits are far from the centre, so only one start in startsPerNearStart is near it.
	startsPerNearStart = 4
)

// modeSpans are the lengths to which an unstable schedule is repeated, from the most often useful.
var modeSpans = []int{4, 16, 1, 8, 2}

// seeds are the runs from which one level looks for orbits.
type seeds struct {
	*orbitSearch
	multiplier         float64
	span               int
	random             *rand.Rand
	toSweep, asTheyAre []*adjoint.Run
	// left is the steps that the level's work still pays for.
	left float64
}

// newSeeds returns as many runs as the work allows, from the most promising.
func (s *orbitSearch) newSeeds(multiplier float64, best level, number int) *seeds {
	stepCost := orbitSweeps * s.stepCost()
	if s.network != nil {
		stepCost /= lanes.Count / 2
	}
	all := &seeds{orbitSearch: s, multiplier: multiplier, span: span(s.p), random: s.random(levelStream, number), left: s.work / stepCost}
	all.addOrbits(best.orbits)
	all.addModes()
	if len(best.orbits) == 0 || best.multiplier >= nearby*multiplier {
		all.addCold()
	}
	return all
}

// add repeats the moves, or if they are nil draws some, unless the run would cost too much.
func (s *seeds) add(runs *[]*adjoint.Run, steps int, moves []reference.Move, start []float64) {
	if steps < turn(s.p) || float64(steps) > s.left && len(*runs) > 0 || steps > max(longestOrbit*s.span, len(moves)) ||
		s.runBytes(steps) > largestSeed || float64(steps)*s.stepCost() > longestPass {
		return
	}
	*runs, s.left = append(*runs, s.newRun(s.multiplier, steps, start, moves, s.random)), s.left-float64(steps)
}

// addOrbits adds the best orbits of a higher level, and variations on them.
func (s *seeds) addOrbits(orbits []orbit) {
	for k, o := range firstOf(orbits, lanes.Count) {
		s.add(&s.asTheyAre, len(o.moves), o.moves, o.start)
		if s.add(&s.toSweep, len(o.moves), o.moves, o.start); k == 0 {
			s.add(&s.toSweep, 2*len(o.moves), o.moves, o.start)
		}
	}
	for k := 0; len(orbits) > 0 && k < variations; k++ {
		o := orbits[k%len(orbits)]
		spread := lengthSpread * float64(min(len(o.moves), spreadSpans*s.span))
		steps := len(o.moves) + int(math.Round(spread*s.random.NormFloat64()+s.random.NormFloat64()))
		start, elsewhere := slices.Clone(o.start), s.randomStart(s.centre, true, s.random)
		for range k % (mostMoved + 1) {
			from, to := s.p.Block(s.random.IntN(s.p.Agents()))
			copy(start[from:to], elsewhere[from:to])
		}
		s.add(&s.toSweep, steps, o.moves, start)
	}
}

// addModes repeats the schedules that make the centre unstable, the best to the most lengths.
func (s *seeds) addModes() {
	for k, c := range s.unstable {
		moves, lap, last := fromFreshest(c.moves), 2*len(c.moves), 0 // a mode may change sign each period
		for _, spans := range firstOf(modeSpans, len(modeSpans)/(k+1)) {
			if steps := (spans*s.span + lap - 1) / lap * lap; steps != last {
				s.add(&s.toSweep, steps, moves, c.start)
				last = steps
			}
		}
	}
}

// addCold adds random schedules and sawtooth ones, swept and not, from random starts.
func (s *seeds) addCold() {
	const random, swept, unswept, kinds = 0, 1, 2, 3
	plain := plainSchedules(s.p)
	for try := range coldStarts {
		steps := int(math.Pow(float64(max(coldSpans*s.span, coldSteps)), s.random.Float64())) + turn(s.p) - 1
		start := s.randomStart(s.centre, s.cone || try%startsPerNearStart > 0, s.random)
		switch kind := try % kinds; {
		case kind == random || len(plain) == 0:
			s.add(&s.toSweep, steps, nil, start)
		case kind == swept:
			s.add(&s.toSweep, steps, plain[len(plain)-1], start)
		case kind == unswept:
			s.add(&s.asTheyAre, steps, plain[len(plain)-1], start)
		}
	}
}
