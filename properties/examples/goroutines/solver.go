package main

import (
	"encoding/json"
	"io"
	"slices"
	"sync"

	"example.com/stalemate/reference"
)

// A message is an agent's block at one logical time. Its value is never changed.
type message struct {
	time, version int
	value         []float64
}

// An update is one line of the history.
type update struct {
	Agent   int         `json:"agent"`
	Version int         `json:"version"`
	Read    map[int]int `json:"read"`
	Value   []float64   `json:"value"`
}

// An inbox is the reader's end of a link.
type inbox struct {
	reference.Link
	messages chan message
	held     message
}

// An agent counts its own steps, and sends its block after each. There is no
// shared clock: it waits only when a copy would be older than its link's delay.
type agent struct {
	problem  *reference.Problem
	number   int
	stepsize float64
	inboxes  []*inbox
	outboxes []chan<- message
	own      message
}

// solve runs every agent for some steps of its own, and writes the history.
func solve(p *reference.Problem, stepsizes []float64, steps int, history io.Writer) error {
	agents, start := make([]*agent, p.Agents()), p.Start()
	for i := range agents {
		from, to := p.Block(i)
		agents[i] = &agent{problem: p, number: i, stepsize: stepsizes[i], own: message{value: start[from:to]}}
	}
	for _, link := range p.Links() {
		// The two ends cannot drift further apart than this, so a send never waits.
		messages := make(chan message, link.Delay+p.Delay(link.Source, link.Reader)+2)
		reader, source := agents[link.Reader], agents[link.Source]
		reader.inboxes = append(reader.inboxes, &inbox{link, messages, source.own})
		source.outboxes = append(source.outboxes, messages)
	}
	// Each agent keeps its own log, so that recording does not synchronise them.
	logs := make([][]update, len(agents))
	var running sync.WaitGroup
	for i, a := range agents {
		running.Go(func() { logs[i] = a.run(steps) })
	}
	running.Wait()
	lines := json.NewEncoder(history)
	for _, u := range slices.Concat(logs...) {
		if err := lines.Encode(u); err != nil {
			return err
		}
	}
	return nil
}

func (a *agent) run(steps int) (log []update) {
	view := make([]float64, a.problem.Dim())
	for rested := 0; a.own.time < steps; {
		behind := false
		for _, in := range a.inboxes {
			in.receive(a.own.time)
			behind = behind || len(in.messages) > 0
		}
		// An agent that has fallen behind catches up by resting, as far as its gap allows.
		if rested++; !behind || rested > a.problem.Gap(a.number) {
			log, rested = append(log, a.step(view)), 0
		}
		a.own.time++
		for _, out := range a.outboxes {
			out <- a.own
		}
	}
	return log
}

// receive takes what has arrived from no later than now, and waits for more
// while the copy held is too old.
func (in *inbox) receive(now int) {
	for in.held.time < now-in.Delay || in.held.time < now && len(in.messages) > 0 {
		in.held = <-in.messages
	}
}

// step is one update of Algorithm 1, from the copies held.
func (a *agent) step(view []float64) update {
	read := make(map[int]int, len(a.inboxes))
	for _, in := range a.inboxes {
		from, _ := a.problem.Block(in.Source)
		copy(view[from:], in.held.value)
		read[in.Source] = in.held.version
	}
	from, _ := a.problem.Block(a.number)
	copy(view[from:], a.own.value)
	next := make([]float64, len(a.own.value))
	a.problem.Objective().Gradient(next, view, from)
	for k, slope := range next {
		next[k] = a.own.value[k] - a.stepsize*slope
	}
	a.problem.Set(a.number).Project(next)
	a.own.version, a.own.value = a.own.version+1, next
	return update{a.number, a.own.version, read, next}
}
