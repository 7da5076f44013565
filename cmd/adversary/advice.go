package main

import (
	"fmt"
	"strconv"
	"strings"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/reference"
)

// A speed compares recommended stepsizes with the local rule at scale 0.95.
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
	s := &speed{Tolerance: number(r.Tolerance), Horizon: r.Horizon}
	if r.TailGain > 0 {
		s.TailGain = new(number(r.TailGain))
	}
	for _, timed := range r.Speeds {
		run := timedRun{Schedule: timed.Schedule}
		if timed.Steps > 0 {
			run.Steps = new(timed.Steps)
		}
		if timed.LocalSteps > 0 {
			run.LocalSteps = new(timed.LocalSteps)
		}
		if timed.Steps > 0 && timed.LocalSteps > 0 {
			run.Gain = new(number(timed.LocalSteps) / number(timed.Steps))
		}
		s.Runs = append(s.Runs, run)
	}
	return s
}

func (s *speed) describe(p *page) {
	if s == nil {
		return
	}
	p.field("Speed", fmt.Sprintf("steps until the residual is %g of its first value (float64 runs):", s.Tolerance))
	const row = "%-10s%12s%15s%8s"
	p.verbatim("", fmt.Sprintf(row, "delays", "recommended", "local at 0.95", "gain"))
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
		p.verbatim("", fmt.Sprintf(row, run.Schedule, steps(run.Steps), steps(run.LocalSteps), gain))
	}
	if s.TailGain != nil {
		p.field("", fmt.Sprintf("That is only the beginning of a slow run. In its tail, which decided the choice, "+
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
	const shown = 5
	l := limits{[]limitingAgent{}, []limitingLink{}}
	if stepsizes == nil {
		return l, nil
	}
	agents, links, err := certify.Limits(p, stepsizes)
	for _, agent := range agents[:min(len(agents), shown)] {
		l.Agents = append(l.Agents, limitingAgent{agent.Agents[0], number(agent.Share)})
	}
	for _, link := range links[:min(len(links), shown)] {
		i, j := link.Agents[0], link.Agents[1]
		l.Links = append(l.Links, limitingLink{[2]int{i, j}, [2]int{p.Delay(i, j), p.Delay(j, i)}, number(link.Share)})
	}
	return l, err
}

func (l limits) describe(p *page) {
	var agents, links []string
	for _, agent := range l.Agents {
		agents = append(agents, fmt.Sprintf("%d (%s)", agent.Agent, percent(agent.Share)))
	}
	for _, link := range l.Links {
		links = append(links, fmt.Sprintf("%d-%d (%s)", link.Agents[0], link.Agents[1], percent(link.Share)))
	}
	if agents != nil {
		p.field("Limits", "agents, by estimated share of the load: "+strings.Join(agents, ", "))
	}
	if links != nil {
		p.field("", "links: "+strings.Join(links, ", "))
	}
}

func percent(share number) string {
	if share >= 0.1 {
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}
