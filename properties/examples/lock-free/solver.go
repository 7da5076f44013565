package main

import (
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference"
)

// A block is one version of one agent's variables. It is never changed. An agent
// is a block here, and not a thread.
type block struct {
	version int
	value   []float64
}

// A memory is the x that all threads share. A version and its value are read in one piece.
type memory struct {
	problem  *reference.Problem
	stepsize float64
	blocks   []atomic.Pointer[block]
	recorder *audit.Recorder
}

// solve has each thread update blocks at random.
func solve(p *reference.Problem, stepsize float64, threads, updates int, recorder *audit.Recorder) {
	m := &memory{problem: p, stepsize: stepsize, blocks: make([]atomic.Pointer[block], p.Agents()), recorder: recorder}
	start := p.Start()
	for i := range m.blocks {
		from, to := p.Block(i)
		m.blocks[i].Store(&block{version: 0, value: start[from:to]})
	}
	var running sync.WaitGroup
	for range threads {
		running.Go(func() {
			view := make([]float64, p.Dim())
			read := make([]int, p.Agents()) // the version of each block in the view
			for range updates {
				m.update(rand.IntN(p.Agents()), view, read)
			}
		})
	}
	running.Wait()
}

// update reads, computes a gradient, and adds the step to whatever block i holds
// by then. Other threads write in the meantime, to block i too.
func (m *memory) update(i int, view []float64, read []int) {
	p := m.problem
	sources, _ := p.Lipschitz().Row(i)
	for _, j := range sources {
		seen := m.blocks[j].Load()
		from, _ := p.Block(j)
		copy(view[from:], seen.value)
		read[j] = seen.version
	}
	from, to := p.Block(i)
	gradient := make([]float64, to-from)
	p.Objective().Gradient(gradient, view, from)
	for {
		current := m.blocks[i].Load()
		next := &block{version: current.version + 1, value: make([]float64, to-from)}
		for k, slope := range gradient {
			next.value[k] = current.value[k] - m.stepsize*slope
			if l1 := p.L1(); l1 != nil {
				next.value[k] = math.Copysign(max(math.Abs(next.value[k])-m.stepsize*l1[from+k], 0), next.value[k])
			}
		}
		p.Set(i).Project(next.value)
		// A plain store would overwrite an update made since the load.
		if m.blocks[i].CompareAndSwap(current, next) {
			m.recorder.Record(i, next.version, read, next.value...)
			return
		}
	}
}
