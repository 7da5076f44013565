package answer

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/stalemate/adversary"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/reference"
)

// An Attack is a [Search], or an answer that has its keys.
type Attack interface {
	console.Answer
	Outcome() Verdict
}

// Search is a counterexample, or the lack of one.
type Search struct {
	Verdict Verdict  `json:"verdict"`
	Claim   optional `json:"claim"`
	Witness optional `json:"witness"`
	finding
	Pattern  string   `json:"pattern,omitempty"`
	Evidence optional `json:"evidence"`
	trial

	Result adversary.Result `json:"-"`
	// insideBound says that the local rule covers the stepsizes.
	insideBound bool
}

// keepsLocalRule reports whether every scale is clearly below 1 − β.
func keepsLocalRule(p *reference.Problem, s input.Stepsizes) bool {
	momentum := 0.0
	for i := range p.Agents() {
		momentum = max(momentum, p.Momentum(i))
	}
	// A scale is rounded in a sum of one term per agent, and in a few products.
	return s.Scale() < 1-momentum-float64(len(s.Values)+4)*0x1p-52
}

// NewSearch saves the witness, or else the evidence, which must never pass for one.
func NewSearch(ctx context.Context, p *input.Problem, s input.Stepsizes, result adversary.Result, out outfile.File) (a *Search, err error) {
	a = &Search{Verdict: Unknown, Pattern: result.Pattern, trial: newTrial(p, s, result.Notes...), Result: result}
	a.insideBound = p.Problem != nil && keepsLocalRule(p.Problem, s) // a rule that was not refuted has no problem
	a.noteStop(ctx, result.Stopped, "search")
	if w := result.Witness; w != nil {
		a.Stepsizes = s.Rounded(rounding.Up)
		a.Claim, a.finding = optional(w.Claim), newFinding(w, result.Finding)
		if !onlyGrows(result.Finding) {
			a.Verdict = Broken
		}
		a.Witness, err = save(out, w)
		return a, err
	}
	if out.HoldsOldResult() {
		a.note(out.Path + " is not from this search, and was left as it was.")
	}
	if result.Evidence != nil {
		a.Evidence, err = save(out.Evidence(), result.Evidence)
	}
	return a, err
}

// Outcome implements [Attack].
func (a *Search) Outcome() Verdict { return a.Verdict }

// Describe implements [console.Answer].
func (a *Search) Describe(t *console.Text) {
	t.Line("%s at %s: %s.", a.Verdict, a.Stepsizes.Name(), a.found())
	a.introduce(t)
	a.describe(t)
	t.Field("Schedule", a.Pattern)
	switch {
	case a.Witness != "":
		a.describeWitness(t)
	case a.insideBound:
		t.Field("Meaning", "These stepsizes are inside the bound of Theorem 1, by which no schedule breaks them if f is bounded below.")
	case a.Stopped || a.Evidence != "":
		t.Field("Meaning", "A counterexample may still exist.")
	default:
		t.Field("Meaning", "A counterexample may still exist. To look harder, raise --effort or try another --seed.")
	}
	if a.Evidence != "" {
		t.Verbatim("Evidence", string(a.Evidence))
		t.Field("", "This run fails in float64: numerical evidence, not a proof.")
		t.Verbatim("Replay it", "adversary solve --replay "+console.Path(a.Evidence))
	}
	t.Notes(a.Notes)
}

func (a *Search) describeWitness(t *console.Text) {
	t.Verbatim("Witness", string(a.Witness))
	t.Verbatim("Check it", "adversary verify "+console.Path(a.Witness))
	t.Verbatim("Replay it", "adversary solve --replay "+console.Path(a.Witness))
}

// A Goal is what search aims for in place of a counterexample.
type Goal string

// The goals.
const (
	Slowest  Goal = "slowest"
	Tightest Goal = "tightest"
)

// Stress is the run found for a goal. It has the keys of every search, with nothing proved.
type Stress struct {
	*Search
	Goal  Goal     `json:"goal"`
	Run   optional `json:"run"`
	Steps int      `json:"steps"`
	Slack number   `json:"slack"`
	// Factor is what each late step of the slowest run multiplies its residual by.
	Factor *number `json:"factor,omitempty"`
	// Ends compares the run found with the usual schedules, from the same start.
	Ends map[string]runEnd `json:"ends,omitempty"`

	Found adversary.Stress `json:"-"`
}

type runEnd struct {
	F        number `json:"f"`
	Residual number `json:"residual"`
}

var comparedSchedules = []string{"slowest", "stalest", "random", "fresh"}

// NewStress saves the run.
func NewStress(ctx context.Context, p *input.Problem, s input.Stepsizes, goal Goal, found adversary.Stress, seed uint64, out outfile.File) (a *Stress, err error) {
	a = &Stress{Search: &Search{Verdict: Unknown, trial: newTrial(p, s)}, Goal: goal, Steps: len(found.Run.Schedule.Ages), Slack: number(found.Slack), Found: found}
	a.noteStop(ctx, found.Stopped, "search")
	if found.Settled > 0 {
		a.note(fmt.Sprintf("By step %d even this run is as near the least cost as float64 can measure, so the rows may differ by rounding alone. "+
			"To compare the schedules, give fewer --steps than that.", found.Settled))
	}
	a.Run, err = save(out, found.Run)
	if goal == Slowest {
		a.Factor = ifPositive(number(found.Factor))
		a.compare(ctx, seed)
	}
	return a, err
}

func (a *Stress) compare(ctx context.Context, seed uint64) {
	run := a.Found.Run.Run()
	a.Ends = map[string]runEnd{}
	for k, schedule := range []reference.Schedule{run.Schedule, reference.Stalest(), reference.Random(seed), reference.Fresh()} {
		run.Schedule = schedule
		switch x, err := run.Observe(ctx, a.Steps, nil); {
		case err == nil:
			a.Ends[comparedSchedules[k]] = runEnd{F: number(run.Problem.Cost(x)), Residual: number(run.Problem.Residual(x))}
		case errors.Is(err, reference.ErrOverflow):
			a.Ends[comparedSchedules[k]] = runEnd{F: number(math.Inf(1)), Residual: number(math.Inf(1))}
		}
	}
}

// Describe implements [console.Answer].
func (a *Stress) Describe(t *console.Text) {
	t.Line("The %s run found at %s (float64, not a proof).", a.Goal, a.Stepsizes.Name())
	a.introduce(t)
	label := fmt.Sprintf("Step %d", a.Steps)
	for _, name := range comparedSchedules {
		if end, ok := a.Ends[name]; ok {
			t.Verbatim(label, fmt.Sprintf("%-8s f = %-13s residual %s", name, console.Figure(end.F), console.Figure(end.Residual)))
			label = ""
		}
	}
	if a.Factor != nil {
		t.Field("Factor", describeFactor(float64(*a.Factor)))
	}
	if slack := float64(a.Slack); !math.IsNaN(slack) {
		t.Field("Slack", fmt.Sprintf("Over its %s, the run uses %.3g%% of what the descent inequality allows for curvature and delays.",
			console.Count(a.Steps, "step"), 100*(1-slack)))
	}
	t.Verbatim("Run", string(a.Run))
	t.Verbatim("Replay it", fmt.Sprintf("adversary solve --replay %s --steps %d", console.Path(a.Run), a.Steps))
	t.Notes(a.Notes)
}

func describeFactor(factor float64) string {
	// Three digits of its distance from 1 show, however near that is.
	const mostPlaces = 16
	places := min(max(2-math.Floor(math.Log10(math.Abs(1-factor))), 2), mostPlaces)
	text := fmt.Sprintf("Late in the run, each step multiplies the residual by about %.*f", int(places), factor)
	if steps := tenfold(rounding.Nearest, factor); steps != nil {
		text += fmt.Sprintf(", so a tenfold fall takes about %s steps", tenfoldCell(rounding.Nearest, steps))
	}
	return text + `. "adversary rate" proves how slow the long run can be.`
}
