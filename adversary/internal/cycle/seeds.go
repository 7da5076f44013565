package cycle

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/reference"
)

const (
	// longestOrbit is in spans. No read reaches back past the first row, which costs a mode
	// some growth, and a long period spreads that cost thin.
	longestOrbit = 24
	// largestSeed bounds the bytes of one run, since a level holds dozens.
	largestSeed = search.MemoryLimit / 32

	// variations is how many orbits of other lengths are tried beside those of the level above.
	variations = 32
	// A variation's length spreads by a step, and by lengthSpread of up to spreadSpans.
	lengthSpread = 1.0 / 8
	spreadSpans  = 4
	// Up to mostMoved agents of a variation start elsewhere, which may lead to another face of the set.
	mostMoved = 3

	// A level has coldStarts runs that owe nothing to an earlier one, unless there are orbits
	// within the factor nearby of its gain.
	coldStarts = 96
	nearby     = 1.04
	// They last up to coldSpans or coldSteps: short runs cost little, and in a box often
	// swing from wall to wall.
	coldSpans = 3
	coldSteps = 8
	// Most cold orbits are far from the centre, so only one start in this many is near it.
	startsPerNearStart = 4
)

// modeSpans are the lengths to which an unstable schedule is repeated, from the most often useful.
var modeSpans = []int{4, 16, 1, 8, 2}

// seeds are the runs from which one level looks for orbits.
type seeds struct {
	// toSweep have their motion maximised before they are closed, and toKeep keep their moves.
	toSweep, toKeep []*adjoint.Run

	ctx    context.Context
	search *search.Search
	centre []float64
	gain   float64
	span   int
	random *rand.Rand
	// stepsLeft is the total length of the runs that the level's work still pays for.
	stepsLeft float64
}

// newSeeds returns no runs yet. The number names their generator.
func (f *finder) newSeeds(gain float64, number int) *seeds {
	task := f.search.Task
	stepCost := motionSweeps * task.StepCost()
	if f.network != nil {
		stepCost /= lanes.Count / 2
	}
	return &seeds{
		ctx:       f.ctx,
		search:    f.search,
		centre:    f.Centre,
		gain:      gain,
		span:      schedules.Span(task.Problem),
		random:    task.Random(search.LevelJobs, number),
		stepsLeft: f.levelWork / stepCost,
	}
}

// allSeeds returns as many runs as the work allows, from the most promising. The level above
// may be empty.
func (f *finder) allSeeds(gain float64, above level, number int) *seeds {
	s := f.newSeeds(gain, number)
	if len(above.orbits) > 0 {
		s.addOrbits(above.orbits)
		s.addVariations(above.orbits)
	}
	s.addModes(f.unstable)
	if len(above.orbits) == 0 || above.gain >= nearby*gain {
		s.addCold(f.Geometry)
	}
	return s
}

// add appends a run to one of the two lists, unless it would cost too much. The run repeats the
// moves, or if they are nil draws its own.
func (s *seeds) add(list *[]*adjoint.Run, steps int, moves []reference.Move, start []float64) {
	task := s.search.Task
	tooShort := steps < schedules.Turn(task.Problem)
	tooLong := steps > max(longestOrbit*s.span, len(moves))
	overBudget := float64(steps) > s.stepsLeft && len(*list) > 0
	if tooShort || tooLong || overBudget || s.tooLarge(steps) || s.ctx.Err() != nil {
		return
	}
	*list = append(*list, s.search.NewLoop(s.gain, steps, start, moves, s.random))
	s.stepsLeft -= float64(steps)
}

func (s *seeds) tooLarge(steps int) bool {
	task := s.search.Task
	return task.RunBytes(steps) > largestSeed || float64(steps)*task.StepCost() > search.LongestPass
}

// addOrbits adds the first orbits of the level above, and the very first with its period doubled.
func (s *seeds) addOrbits(orbits []Orbit) {
	for k, o := range lists.First(orbits, lanes.Count) {
		s.add(&s.toKeep, len(o.Moves), o.Moves, o.Start)
		s.add(&s.toSweep, len(o.Moves), o.Moves, o.Start)
		if k == 0 {
			s.add(&s.toSweep, 2*len(o.Moves), o.Moves, o.Start)
		}
	}
}

// addVariations adds orbits of the level above with other lengths, and with a few agents moved.
func (s *seeds) addVariations(orbits []Orbit) {
	task, p := s.search.Task, s.search.Task.Problem
	for k := range variations {
		o := orbits[k%len(orbits)]
		spread := lengthSpread * float64(min(len(o.Moves), spreadSpans*s.span))
		change := spread*s.random.NormFloat64() + s.random.NormFloat64()
		start := slices.Clone(o.Start)
		elsewhere := task.RandomStart(s.centre, search.Anywhere, s.random)
		for range k % (mostMoved + 1) {
			from, to := p.Block(s.random.IntN(p.Agents()))
			copy(start[from:to], elsewhere[from:to])
		}
		s.add(&s.toSweep, len(o.Moves)+int(math.Round(change)), o.Moves, start)
	}
}

// addModes repeats the schedules that make the centre unstable, the best to the most lengths.
func (s *seeds) addModes(unstable []search.Candidate) {
	for rank, c := range unstable {
		s.addMode(c, lists.First(modeSpans, len(modeSpans)/(rank+1)))
	}
}

// addMode repeats one such schedule to each of some lengths, which are in spans.
func (s *seeds) addMode(c search.Candidate, lengths []int) {
	if s.search.Task.Remembers() {
		s.addReturns(c)
		return
	}
	moves := schedules.FromFreshest(c.Moves)
	// A negative Floquet multiplier changes the mode's sign, so it returns after two periods.
	lap := 2 * len(moves)
	previous := 0
	for _, spans := range lengths {
		laps := (spans*s.span + lap - 1) / lap
		if laps != previous {
			s.add(&s.toSweep, laps*lap, moves, c.Start)
		}
		previous = laps
	}
}

// addCold adds runs from random starts. They have random schedules and the sawtooth in turn.
func (s *seeds) addCold(geometry Geometry) {
	const (
		randomSchedule = iota
		sweptSawtooth
		keptSawtooth
		kinds
	)
	task, p := s.search.Task, s.search.Task.Problem
	// The last plain schedule stands in, where the sawtooth does not fit.
	var sawtooth []reference.Move
	if plain := schedules.Plain(p); len(plain) > 0 {
		sawtooth = plain[len(plain)-1]
	}
	longest := float64(max(coldSpans*s.span, coldSteps))
	for k := range coldStarts {
		steps := int(math.Pow(longest, s.random.Float64())) + schedules.Turn(p) - 1
		reach := search.Anywhere
		if geometry == Points && k%startsPerNearStart == 0 {
			reach = search.Near
		}
		start := task.RandomStart(s.centre, reach, s.random)
		switch kind := k % kinds; {
		case kind == randomSchedule || sawtooth == nil:
			s.add(&s.toSweep, steps, nil, start)
		case kind == sweptSawtooth:
			s.add(&s.toSweep, steps, sawtooth, start)
		case kind == keptSawtooth:
			s.add(&s.toKeep, steps, sawtooth, start)
		}
	}
}
