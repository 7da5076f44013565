package pages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/rate"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/report"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	// curvePoints is how many times a curve is sampled.
	curvePoints = 300
	// With no budget, the runs last for so many tenfold falls of the slowest.
	shownFalls = 3
	// A curve ends at this share of the fall that was asked for, or where it is only roundingShare of its terms.
	lowestShare, roundingShare = 1e-4, 1e-13
)

func (d *drawing) rate(a *answer.Rate) {
	r := a.Result
	var proved proofs.Conclusion
	if r.Certificate != nil {
		d.Tone, proved = report.Good, r.Certificate.Conclusion("", r.Guarantee)
	}
	if a.Verdict == answer.Broken {
		d.Tone, proved = report.Bad, r.Witness.Conclusion("", r.Finding)
		d.witness("The counterexample", adversarial, r.Witness)
	} else if slowest := cmp.Or(r.Evidence, r.Witness); slowest != nil {
		d.decay(a, slowest)
		d.witness("How the slowest run begins", adversarial, slowest)
	}
	d.place(a.Problem.Problem, a.Stepsizes, proved)
}

// decay draws the slowest run and the usual ones, from one start, beside what is proved.
func (d *drawing) decay(a *answer.Rate, slowest *proofs.Witness) {
	const heading = "How fast the error falls"
	r, run := a.Result, slowest.Run()
	wanted := shownFalls * rate.Tenfold(r.Slowest)
	if a.Budget != nil {
		wanted = float64(*a.Budget)
	}
	steps := max(int(min(wanted, float64(affordableSteps(run.Problem)))), fewSteps)
	notes := []string{"The runs share one start, which lies along the slowest mode. The minimiser is a float64 estimate."}
	if float64(steps+1) < wanted {
		notes = append(notes, fmt.Sprintf("They were followed only to step %d.", steps))
	}

	var excesses, distances []report.Curve
	for _, shown := range []struct {
		curve    report.Curve
		schedule reference.Schedule
	}{
		{curve: report.Curve{Name: "the slowest schedule found", Colour: "first"}, schedule: run.Schedule},
		{curve: report.Curve{Name: randomDelays, Colour: "second"}, schedule: reference.Random(d.seed)},
		{curve: report.Curve{Name: "fresh reads", Colour: "third"}, schedule: reference.Fresh()},
	} {
		run.Schedule = shown.schedule
		excess, distance, err := d.errorCurves(shown.curve, run, r.Minimiser, steps, lowestShare*a.Fall)
		if !d.drawn(heading, err) {
			return
		}
		excesses, distances = append(excesses, excess), append(distances, distance)
	}
	if a.Budget != nil {
		// The guarantee says nothing until its factor is below 1.
		first := math.Ceil(math.Log(r.Guarantee.Overshoot) / (-2 * math.Log(r.Guarantee.Rate)))
		bound := report.Curve{Name: "proved bound", Colour: "proved", Dashed: true}
		excesses = append(excesses, geometric(bound, r.Guarantee.Overshoot, r.Guarantee.Rate*r.Guarantee.Rate, int(first), *a.Budget))
		notes = append(notes, "The bound on the excess holds from every start and under every schedule, and ends at the budget.")
	}
	if r.Guarantee != nil {
		slope := report.Curve{Name: "slope of “at most”", Colour: "proved", Dashed: true}
		distances = append(distances, geometric(slope, 1, r.Guarantee.Rate, 0, steps))
		notes = append(notes, "The dashed line beside the distances is a slope: no run is flatter in the long run, though one may lie above it.")
	}
	d.Runs = append(d.Runs, report.NewDecay(heading, simulated, notes, excesses, distances))
}

// errorCurves follows a run until its excess has fallen to the lowest share. It keeps what came
// before an overflow or a stop.
func (d *drawing) errorCurves(blank report.Curve, run reference.Run, minimiser []float64, steps int, lowest float64) (excess, distance report.Curve, err error) {
	p := run.Problem
	least := p.Cost(minimiser)
	firstExcess, firstDistance := p.Cost(run.Start)-least, floats.Distance(run.Start, minimiser, 2)
	if !(firstExcess > 0 && firstDistance > 0) {
		return excess, distance, errors.New("the start is a minimiser, as far as float64 can tell")
	}
	lowest = max(lowest, roundingShare*math.Abs(least)/firstExcess)
	excess, distance = blank, blank
	excess.Add(0, 1)
	distance.Add(0, 1)
	time, interval := 0, steps/curvePoints+1
	_, err = run.Observe(d.ctx, steps, func(step reference.Step) bool {
		time++
		if time%interval != 0 {
			return true
		}
		share := max((p.Cost(step.After)-least)/firstExcess, lowest)
		excess.Add(time, share)
		distance.Add(time, floats.Distance(step.After, minimiser, 2)/firstDistance)
		return share > lowest
	})
	if errors.Is(err, reference.ErrOverflow) || errors.Is(err, context.Canceled) && time > 0 {
		err = nil
	}
	return excess, distance, err
}

// geometric adds the points of scale·factor^t, from one time to another.
func geometric(curve report.Curve, scale, factor float64, from, to int) report.Curve {
	for time := from; time < to; time += (to-from)/curvePoints + 1 {
		curve.Add(time, scale*math.Pow(factor, float64(time)))
	}
	curve.Add(to, scale*math.Pow(factor, float64(to)))
	return curve
}
