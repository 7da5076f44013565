package main

import (
	"sync"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference"
)

// A message is an agent's block at one logical time. Its value is never changed.
type message struct {
	time, version int
	value         []float64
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
	recorder *audit.Recorder
}

// solve runs every agent for some steps of its own.
func solve(p *reference.Problem, stepsizes []float64, steps int, recorder *audit.Recorder) {
	agents, start := make([]*agent, p.Agents()), p.Start()
	for i := range agents {
		from, to := p.Block(i)
		agents[i] = &agent{problem: p, number: i, stepsize: stepsizes[i], own: message{value: start[from:to]}, recorder: recorder}
	}
	for _, link := range p.Links() {
		// The two ends cannot drift further apart than this, so a send never waits.
		messages := make(chan message, link.Delay+p.Delay(link.Source, link.Reader)+2)
		reader, source := agents[link.Reader], agents[link.Source]
		reader.inboxes = append(reader.inboxes, &inbox{Link: link, messages: messages, held: source.own})
		source.outboxes = append(source.outboxes, messages)
	}
	var running sync.WaitGroup
	for _, a := range agents {
		running.Go(func() { a.run(steps) })
	}
	running.Wait()
}

func (a *agent) run(steps int) {
	view := make([]float64, a.problem.Dim())
	read := make([]int, a.problem.Agents()) // the version of each block in the view
	for rested := 0; a.own.time < steps; {
		behind := false
		for _, in := range a.inboxes {
			in.receive(a.own.time)
			behind = behind || len(in.messages) > 0
		}
		// An agent that has fallen behind catches up by resting, as far as its gap allows.
		if behind && rested < a.problem.Gap(a.number) {
			rested++
		} else {
			a.step(view, read)
			rested = 0
		}
		a.own.time++
		for _, out := range a.outboxes {
			out <- a.own
		}
	}
}

// receive takes what has arrived from no later than now, and waits for more
// while the copy held is too old.
func (in *inbox) receive(now int) {
	for in.held.time < now-in.Delay || in.held.time < now && len(in.messages) > 0 {
		in.held = <-in.messages
	}
}

// step is one update of Algorithm 1, from the copies held.
func (a *agent) step(view []float64, read []int) {
	for _, in := range a.inboxes {
		from, _ := a.problem.Block(in.Source)
		copy(view[from:], in.held.value)
		read[in.Source] = in.held.version
	}
	from, _ := a.problem.Block(a.number)
	copy(view[from:], a.own.value)
	read[a.number] = a.own.version
	next := make([]float64, len(a.own.value))
	a.problem.Objective().Gradient(next, view, from)
	for k, slope := range next {
		next[k] = a.own.value[k] - a.stepsize*slope
	}
	a.problem.Set(a.number).Project(next)
	a.own.version, a.own.value = a.own.version+1, next
	a.recorder.Record(a.number, a.own.version, read, next...)
}
