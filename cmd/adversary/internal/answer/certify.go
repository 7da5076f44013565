package answer

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/rate"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/reference"
)

// Certify is a certificate, or the lack of one.
type Certify struct {
	Verdict      Verdict  `json:"verdict"`
	Certificate  optional `json:"certificate"`
	Kind         optional `json:"kind"`
	Convergence  bool     `json:"convergence"`
	Descent      bool     `json:"descent"`
	AlmostSurely bool     `json:"almost_surely,omitempty"`
	Statement    string   `json:"proved,omitempty"`
	Recommended  bool     `json:"recommended"`
	MedianRatio  *number  `json:"median_ratio"`
	Speed        *speed   `json:"speed"`
	// AtMost is the steps within which recommended stepsizes are proved to cut the error tenfold, in the long run.
	AtMost *number `json:"at_most"`
	Limits limits  `json:"limits"`
	trial
}

// NewCertify saves the certificate. If no stepsizes were given, they are the recommended ones.
func NewCertify(ctx context.Context, p *input.Problem, s input.Stepsizes, r certify.Recommendation, out outfile.File) (a *Certify, err error) {
	a = &Certify{Verdict: Unknown, Recommended: s.Values == nil, Speed: newSpeed(r)}
	if a.Recommended && r.Certificate != nil {
		s, _ = input.Measure(p.Problem, r.Certificate.Stepsizes) // they were proved, so they fit
	}
	if r.Certificate != nil {
		s = s.Rounded(rounding.Down)
	}
	a.trial = newTrial(p, s, r.Notes...)
	a.noteNoMinimiser()
	a.noteStop(ctx, r.Stopped, "search")
	if s.Values != nil {
		ratios := slices.Clone(s.Values)
		if local := p.LocalRule(p.UsualScale()); len(ratios) == len(local) {
			floats.Div(ratios, local)
		} else {
			floats.Div(ratios, p.VariableStepsizes(local))
		}
		slices.Sort(ratios)
		a.MedianRatio = new(number((ratios[(len(ratios)-1)/2] + ratios[len(ratios)/2]) / 2))
	}
	if a.Limits, err = newLimits(p.Problem, s.Values); err != nil {
		return nil, p.Blame(err)
	}
	if g := r.Rate.Guarantee; g != nil {
		a.AtMost = new(number(rounding.Up.Round(rate.Tenfold(g.Rate), 4)))
	}
	if g := r.Guarantee; g != nil {
		a.Verdict, a.Kind, a.Convergence, a.Descent, a.Statement = Safe, optional(r.Certificate.Kind), g.Convergence, g.Descent, g.Statement
		a.AlmostSurely = g.AlmostSurely
		a.Certificate, err = save(out, r.Certificate)
	} else if out.HoldsOldResult() {
		a.note(out.Path + " is not from this run, and was left as it was.")
	}
	return a, err
}

// Describe implements [console.Answer].
func (a *Certify) Describe(t *console.Text) {
	proved := "convergence is proved"
	if a.Descent {
		proved = "descent and convergence are proved"
	}
	if a.AlmostSurely {
		proved += " with probability one"
	}
	switch {
	case a.Recommended && a.Verdict == Safe && a.Stopped:
		t.Line("safe: %s for the best stepsizes found before the stop.", proved)
	case a.Recommended && a.Verdict == Safe:
		t.Line("safe: %s for the recommended stepsizes.", proved)
	case a.Recommended:
		t.Line("unknown: no stepsizes were proved safe.")
	case a.Verdict == Safe:
		t.Line("safe at %s: %s.", a.Stepsizes.Name(), proved)
	default:
		t.Line("unknown at %s: no certificate was found.", a.Stepsizes.Name())
	}
	a.introduce(t)
	if a.Recommended && a.Verdict == Safe {
		t.Field("", abridged(rounding.Down, a.Values))
		t.Field("Median", fmt.Sprintf("%.3g times the local rule's stepsize at scale %v", *a.MedianRatio, a.Problem.UsualScale()))
	}
	t.Field("Proved", a.Statement)
	t.Field("Method", strings.ReplaceAll(string(a.Kind), "-", " "))
	if a.AtMost != nil {
		t.Field("Rate", fmt.Sprintf(`proved: in the long run, the error falls tenfold within %s steps under every schedule. `+
			`"adversary rate" sharpens that, and saves the proof.`, rounding.Up.Figure(float64(*a.AtMost))))
	}
	a.Speed.describe(t, a.Problem.UsualScale())
	a.Limits.describe(t)
	if path := string(a.Certificate); path != "" {
		t.Verbatim("Saved as", path)
		t.Verbatim("Check it", "adversary verify "+console.Path(path))
		if a.Recommended {
			t.Verbatim("Use them", "--stepsizes "+console.Path(path))
		}
	} else if !a.Recommended && a.Problem.Spec().Draw == reference.RandomDraw {
		t.Field("Meaning", `These stepsizes may still be safe with probability one. "adversary bracket" gives the largest that it can prove, and a simulation.`)
	} else if !a.Recommended {
		t.Field("Meaning", `These stepsizes may still be safe. "adversary search" looks for a counterexample, `+
			`and "adversary certify" with no stepsizes recommends some.`)
	}
	t.Notes(a.Notes)
}

// A speed compares recommended stepsizes with the local rule at the problem's usual scale.
type speed struct {
	Tolerance number     `json:"tolerance"`
	Horizon   int        `json:"horizon"`
	Runs      []timedRun `json:"runs"`
	TailGain  *number    `json:"tail_gain"`
}

// A timedRun has nil for what the horizon cut off.
type timedRun struct {
	Schedule   string  `json:"schedule"`
	Steps      *int    `json:"steps"`
	LocalSteps *int    `json:"local_steps"`
	Gain       *number `json:"gain"`
}

func newSpeed(r certify.Recommendation) *speed {
	if len(r.Speeds) == 0 {
		return nil
	}
	s := &speed{Tolerance: number(r.Tolerance), Horizon: r.Horizon, TailGain: ifPositive(number(r.TailGain))}
	for _, timed := range r.Speeds {
		run := timedRun{Schedule: timed.Schedule, Steps: ifPositive(timed.Steps), LocalSteps: ifPositive(timed.LocalSteps)}
		if timed.Steps > 0 && timed.LocalSteps > 0 {
			run.Gain = new(number(timed.LocalSteps) / number(timed.Steps))
		}
		s.Runs = append(s.Runs, run)
	}
	return s
}

func (s *speed) describe(t *console.Text, localScale float64) {
	if s == nil {
		return
	}
	t.Field("Speed", fmt.Sprintf("steps until the residual is %g of its first value (float64 runs):", s.Tolerance))
	const row = "%-10s%12s%15s%8s"
	t.Verbatim("", fmt.Sprintf(row, "delays", "recommended", fmt.Sprint("local at ", localScale), "gain"))
	steps := func(taken *int) string {
		if taken == nil {
			return fmt.Sprintf("over %d", s.Horizon)
		}
		return strconv.Itoa(*taken)
	}
	for _, run := range s.Runs {
		gain := "-"
		if run.Gain != nil {
			gain = fmt.Sprintf("%.2f", *run.Gain)
		}
		t.Verbatim("", fmt.Sprintf(row, run.Schedule, steps(run.Steps), steps(run.LocalSteps), gain))
	}
	if s.TailGain != nil {
		t.Field("", fmt.Sprintf("That is only the beginning of a slow run. In its tail, which decided the choice, "+
			"the gain in steps to the same cost is %.2f.", *s.TailGain))
	}
}

// limits are the agents and links that hold stepsizes back most.
type limits struct {
	Agents []limitingAgent `json:"agents"`
	Links  []limitingLink  `json:"links"`
}

type limitingAgent struct {
	Agent int    `json:"agent"`
	Share number `json:"share"`
}

type limitingLink struct {
	Agents [2]int `json:"agents"`
	Delays [2]int `json:"delays"` // as the first agent reads the second, and the reverse
	Share  number `json:"share"`
}

// newLimits gives empty lists where there are no stepsizes.
func newLimits(p *reference.Problem, stepsizes []float64) (limits, error) {
	// A share under leastShare would be printed as 0.0%, and limits nothing.
	const shown, leastShare = 5, 0.0005
	l := limits{[]limitingAgent{}, []limitingLink{}}
	if stepsizes == nil {
		return l, nil
	}
	agents, links, err := certify.TopLimits(p, stepsizes, shown)
	negligible := func(limit certify.Limit) bool { return limit.Share < leastShare }
	for _, agent := range slices.DeleteFunc(agents, negligible) {
		l.Agents = append(l.Agents, limitingAgent{agent.Agents[0], number(agent.Share)})
	}
	for _, link := range slices.DeleteFunc(links, negligible) {
		i, j := link.Agents[0], link.Agents[1]
		l.Links = append(l.Links, limitingLink{[2]int{i, j}, [2]int{p.Delay(i, j), p.Delay(j, i)}, number(link.Share)})
	}
	return l, err
}

func (l limits) describe(t *console.Text) {
	var agents, links []string
	for _, agent := range l.Agents {
		agents = append(agents, fmt.Sprintf("%d (%s)", agent.Agent, percent(agent.Share)))
	}
	for _, link := range l.Links {
		links = append(links, fmt.Sprintf("%d-%d (%s)", link.Agents[0], link.Agents[1], percent(link.Share)))
	}
	if agents != nil {
		t.Field("Limits", "agents, by estimated share of the load: "+strings.Join(agents, ", "))
	}
	if links != nil {
		t.Field("", "links: "+strings.Join(links, ", "))
	}
}

func percent(share number) string {
	if share >= 0.1 {
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}
