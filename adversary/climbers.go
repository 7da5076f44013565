package adversary

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
)

const (
	// Runs have one of 12 lengths, from under a span to several. A rise needs about one
	// turn of an oscillation.
	shortestRunSpans, runLengthRatio, runLengths = 0.7, 8, 12
	// climberSpans is what one climber's life costs, in climbs of a run of one span.
	climberSpans                 = 300
	fewestClimbers, mostClimbers = 4, 96
	// Effort beyond mostWidening buys longer climbs, and no more climbers.
	mostWidening = 10
	// usefulClimbs is the fewest in a round that tell good climbers from bad.
	usefulClimbs = 10
	// A warm start runs for one turn of its mode, and for enough that the mode takes over.
	shortWarmSpans, longWarmSpans = 3, 8
	// centreShare of the work finds each stationary point, which need only be rough.
	centreShare = 0.01
	// Starts lie at every distance from a stationary point over this many decades.
	startDecades = 3
	// One start in startsPerFarStart is from anywhere, for the rises that begin near no such point.
	startsPerFarStart = 4
)

// newClimbers returns runs of many lengths from many starts, and from any warm start.
func (s *searcher) newClimbers(multiplier float64, goal adjoint.Goal, work float64) []*adjoint.Climber {
	width, climbCost := span(s.p), adjoint.ClimbCost*s.stepCost()
	affordable := int(s.options.Effort * work / (climberSpans * float64(width) * climbCost))
	count := min(max(affordable, fewestClimbers), int(max(mostClimbers*min(s.options.Effort, mostWidening), 2*fewestClimbers)))
	saddle, minimiser := leastGradient(s.ctx, s.p, centreShare*work), minimise(s.ctx, s.p, s.p.Start(), centreShare*work)

	var lengths []int
	var warm []*candidate
	room := memoryLimit / 2
	add := func(steps int, from *candidate) {
		if size := s.runBytes(steps); size <= room && float64(steps)*climbCost <= 2*longestPass {
			room -= size
			lengths, warm = append(lengths, steps), append(warm, from)
		}
	}
	add(1, nil)
	if s.unstable != nil {
		add(max(len(s.unstable.moves), shortWarmSpans*width), s.unstable)
		add(max(len(s.unstable.moves), longWarmSpans*width), s.unstable)
	}
	for k := range count {
		add(int(math.Ceil(shortestRunSpans*float64(width)*math.Pow(runLengthRatio, (float64(k%runLengths)+0.5)/float64(min(count, runLengths))))), nil)
	}

	climbers := make([]*adjoint.Climber, len(lengths))
	newProgress(nil).each(len(lengths), func(k int) {
		random := s.random(climberStream, k)
		centres := [][]float64{saddle, saddle, minimiser} // most rises begin near a saddle
		centre := centres[random.IntN(len(centres))]
		from := cmp.Or(warm[k], &candidate{start: s.randomStart(centre, random.IntN(startsPerFarStart) == 0, random)})
		run := s.newRun(multiplier, lengths[k], from.start, from.moves, random)
		climbers[k] = adjoint.NewClimber(run, goal, s.options.KeepStart, random)
	})
	return climbers
}

// wholeNetwork lays out the whole Hessian for finite runs in lanes. It returns nil
// for a problem that lanes cannot carry.
func (s *searcher) wholeNetwork() *lanes.Network {
	if !lanes.Applies(s.p) {
		return nil
	}
	system, err := smoothSystem(s.ctx, s.p, s.direction)
	if err != nil {
		return nil
	}
	return lanes.NewNetwork(system, s.options.Order)
}

// climbs returns how many climbs each climber can make with the given work.
func (s *searcher) climbs(climbers []*adjoint.Climber, work float64, wanted int) int {
	cost := 0.0
	for _, c := range climbers {
		cost += adjoint.ClimbCost * float64(len(c.Moves)) * s.stepCost()
	}
	return max(int(min(s.options.Effort*float64(wanted), s.budget(work, usefulClimbs*cost)/cost)), 1)
}

// randomStart returns a feasible point: near a stationary one, where delays
// matter most beside the pull of the gradient, or anywhere.
func (s *searcher) randomStart(centre []float64, anywhere bool, random *rand.Rand) []float64 {
	if s.options.KeepStart {
		return s.p.Start()
	}
	x := slices.Clone(centre)
	radius := math.Pow(10, -startDecades*random.Float64())
	if anywhere || isLinear(s.p) {
		radius = 1
	}
	stepsizes := s.p.VariableStepsizes(s.direction)
	unit := math.Sqrt(slices.Max(stepsizes))
	size := magnitude(centre)
	for k, extent := range s.p.Extents() {
		reach := size * math.Sqrt(stepsizes[k]) / unit
		switch width := extent.Upper - extent.Lower; {
		case !math.IsInf(extent.Radius, 1):
			reach = extent.Radius
		case width < math.MaxFloat64 && anywhere && extent.Separable:
			x[k], reach = extent.Lower+width*random.Float64(), 0
		case width < math.MaxFloat64:
			reach = width / 2
		}
		x[k] += radius * reach * random.NormFloat64()
	}
	s.p.Project(x)
	return x
}
