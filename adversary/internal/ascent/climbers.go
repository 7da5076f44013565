package ascent

import (
	"context"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
)

const (
	// A rise needs about one turn of an oscillation. So runs have one of runLengths lengths,
	// from shortestRunSpans to runLengthRatio times that.
	runLengths       = 12
	shortestRunSpans = 0.7
	runLengthRatio   = 8
	// A warm start runs for one turn of its mode, and again for long enough that the mode takes over.
	shortWarmSpans = 3
	longWarmSpans  = 8

	// climberSpans is what one climber's life costs, in climbs of a run of one span.
	climberSpans   = 300
	fewestClimbers = 4
	mostClimbers   = 96
	// Effort beyond mostWidening buys longer climbs, and no more climbers.
	mostWidening = 10
	// usefulClimbs is the fewest in a round that tell good climbers from bad.
	usefulClimbs = 10

	// centreShare of the work finds each stationary point, which need only be rough.
	centreShare = 0.01
	// One start in startsPerFarStart is from anywhere, for the rises that begin near no such point.
	startsPerFarStart = 4
)

// NewClimbers returns as many climbers as the work pays for, at one gain. Their runs have many
// lengths and starts, and some follow any schedule that is known to be unstable. If the
// context ends there are fewer, but never none for that reason.
func NewClimbers(ctx context.Context, s *search.Search, gain float64, goal adjoint.Goal, work float64) []*adjoint.Climber {
	task, p := s.Task, s.Task.Problem
	saddle := stationary.LeastGradient(ctx, p, centreShare*work)
	minimiser := stationary.Minimiser(ctx, p, p.Start(), centreShare*work)
	centres := [][]float64{saddle, saddle, minimiser} // most rises begin near a saddle

	plans := planRuns(s, work)
	if len(plans) == 0 {
		return nil
	}
	newClimber := func(k int) *adjoint.Climber {
		random := task.Random(search.ClimberJobs, k)
		centre := centres[random.IntN(len(centres))]
		reach := search.Near
		if random.IntN(startsPerFarStart) == 0 {
			reach = search.Anywhere
		}
		from := &search.Candidate{Start: task.RandomStart(centre, reach, random)}
		if plans[k].warm != nil {
			from = plans[k].warm
		}
		run := s.NewRun(gain, plans[k].steps, from.Start, from.Moves, random)
		return adjoint.NewClimber(run, goal, task.KeepStart, random)
	}
	first := newClimber(0) // whose run has one step
	others := make([]*adjoint.Climber, len(plans)-1)
	progress.Bar{}.Each(ctx, len(others), func(k int) {
		others[k] = newClimber(k + 1)
	})
	others = slices.DeleteFunc(others, func(c *adjoint.Climber) bool { return c == nil })
	return slices.Insert(others, 0, first)
}

// A plan is the length of one climber's run, and its warm start or nil.
type plan struct {
	steps int
	warm  *search.Candidate
}

// planRuns returns the runs that the work, the memory and the time between looks at the context allow.
func planRuns(s *search.Search, work float64) []plan {
	task := s.Task
	span := schedules.Span(task.Problem)
	climbCost := adjoint.ClimbCost * task.StepCost()

	wanted := []plan{{steps: 1}}
	if warm := s.Results.Unstable; warm != nil {
		wanted = append(wanted,
			plan{steps: max(len(warm.Moves), shortWarmSpans*span), warm: warm},
			plan{steps: max(len(warm.Moves), longWarmSpans*span), warm: warm})
	}
	affordable := int(task.Effort * work / (climberSpans * float64(span) * climbCost))
	most := int(max(mostClimbers*min(task.Effort, mostWidening), 2*fewestClimbers))
	count := min(max(affordable, fewestClimbers), most)
	for k := range count {
		exponent := (float64(k%runLengths) + 0.5) / float64(min(count, runLengths))
		steps := shortestRunSpans * float64(span) * math.Pow(runLengthRatio, exponent)
		wanted = append(wanted, plan{steps: int(math.Ceil(steps))})
	}

	var plans []plan
	room := search.MemoryLimit / 2
	for _, run := range wanted {
		bytes := task.RunBytes(run.steps)
		if bytes <= room && float64(run.steps)*climbCost <= 2*search.LongestPass {
			plans = append(plans, run)
			room -= bytes
		}
	}
	return plans
}

// AffordableClimbs returns how many climbs each climber can make with the given work: at
// least one, and at most the wanted number times the effort.
func AffordableClimbs(task *search.Task, climbers []*adjoint.Climber, work float64, wanted int) int {
	stepCost := task.StepCost()
	cost := 0.0
	for _, c := range climbers {
		cost += adjoint.ClimbCost * float64(len(c.Moves)) * stepCost
	}
	affordable := task.Budget(work, usefulClimbs*cost) / cost
	return max(int(min(task.Effort*float64(wanted), affordable)), 1)
}
