package audit

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"sync/atomic"

	"example.com/stalemate/reference"
)

// A Recorder keeps the history of one run of a Go solver. It is safe for
// concurrent use.
//
// It takes no lock and makes no goroutine wait for another, so the solver stays
// as stale as it was. The race detector sees no order between two calls of
// [Recorder.Record], and so still finds the solver's own races. The history
// follows from the versions alone, and never from the order of the calls.
type Recorder struct {
	network
	stepsizes []float64
	logs      []agentLog
	misuse    atomic.Pointer[error] // the first bad argument
}

// An agentLog is a lock-free stack of one agent's updates.
type agentLog struct {
	top atomic.Pointer[recordedUpdate]
	_   [56]byte // fills a cache line, so that agents do not slow one another
}

type recordedUpdate struct {
	version int
	reads   []int // a version for each of the agent's links
	value   []float64
	below   *recordedUpdate
}

// NewRecorder returns a recorder for a run from the problem's start. The stepsizes
// are those that the solver is meant to use: one for all, one for each agent, or
// one for each variable.
func NewRecorder(p *reference.Problem, stepsizes ...float64) *Recorder {
	r := &Recorder{stepsizes: slices.Clone(stepsizes)}
	if p == nil {
		return r
	}
	r.network = newNetwork(p)
	r.logs = make([]agentLog, p.Agents())
	if len(stepsizes) == 1 {
		r.stepsizes = slices.Repeat(stepsizes, p.Agents())
	}
	return r
}

// Record notes that an update gave an agent's block this version and this value.
// The start is version 0, so an agent's first update makes version 1.
//
// The slice read has an entry for every agent: read[j] is the version of agent j's
// block that went into the gradient, the agent's own block included. Entries on
// which the gradient does not depend are ignored.
//
// Record copies what it keeps, and may be called at any time after the update,
// from any goroutine. A nil Recorder records nothing. A bad argument is reported
// by [Recorder.Check] and [Recorder.WriteTo].
func (r *Recorder) Record(agent, version int, read []int, value ...float64) {
	if r == nil || r.problem == nil {
		return
	}
	if err := r.checkArguments(agent, read, value); err != nil {
		err = fmt.Errorf("agent %d's version %d was not recorded: %w", agent, version, err)
		r.misuse.CompareAndSwap(nil, new(err))
		return
	}
	links := r.linksOf(int32(agent))
	u := &recordedUpdate{version: version, reads: make([]int, len(links)), value: slices.Clone(value)}
	for k, link := range links {
		u.reads[k] = read[link.Source]
	}
	r.logs[agent].push(u)
}

func (r *Recorder) checkArguments(agent int, read []int, value []float64) error {
	agents := r.problem.Agents()
	if agent < 0 || agent >= agents {
		return fmt.Errorf("the problem's agents are 0 to %d", agents-1)
	}
	if len(read) != agents {
		return fmt.Errorf("read has %s, but it needs one for each of the %d agents", count(len(read), "version"), agents)
	}
	if from, to := r.problem.Block(agent); len(value) != to-from {
		return fmt.Errorf("the value has %s, but the agent's block has %d", count(len(value), "number"), to-from)
	}
	return nil
}

func (l *agentLog) push(u *recordedUpdate) {
	for pushed := false; !pushed; {
		var top *recordedUpdate
		unordered(func() { top = l.top.Load() })
		u.below = top
		release(l)
		unordered(func() { pushed = l.top.CompareAndSwap(top, u) })
	}
}

// byVersion returns the updates that have been pushed so far.
func (l *agentLog) byVersion() []*recordedUpdate {
	top := l.top.Load()
	acquire(l)
	var updates []*recordedUpdate
	for u := top; u != nil; u = u.below {
		updates = append(updates, u)
	}
	slices.SortFunc(updates, func(a, b *recordedUpdate) int { return cmp.Compare(a.version, b.version) })
	return updates
}

// err returns what is wrong with the use of the recorder, or nil.
func (r *Recorder) err() error {
	if r == nil || r.problem == nil {
		return errors.New("the recorder or its problem is missing")
	}
	if misuse := r.misuse.Load(); misuse != nil {
		return *misuse
	}
	return nil
}

// Check is the function [Check] on what was recorded. Call it once the solver's
// goroutines have ended. Its line numbers are those of [Recorder.WriteTo].
func (r *Recorder) Check(ctx context.Context, options Options) (*Report, error) {
	if err := r.err(); err != nil {
		return nil, err
	}
	history, writer := io.Pipe()
	defer func() { _ = history.Close() }()
	go func() {
		_, err := r.WriteTo(writer)
		writer.CloseWithError(err)
	}()
	return Check(ctx, r.problem, r.stepsizes, history, options)
}

// WriteTo writes the history for `adversary audit`, by agent and then by version.
func (r *Recorder) WriteTo(w io.Writer) (written int64, err error) {
	if err := r.err(); err != nil {
		return 0, err
	}
	out := bufio.NewWriter(w)
	for agent := range r.logs {
		for _, u := range r.logs[agent].byVersion() {
			n, err := out.Write(r.appendLine(out.AvailableBuffer(), agent, u))
			written += int64(n)
			if err != nil {
				return written - int64(out.Buffered()), err
			}
		}
	}
	err = out.Flush()
	return written - int64(out.Buffered()), err
}

// appendLine does without encoding/json, which refuses the infinities of a run that diverged.
func (r *Recorder) appendLine(line []byte, agent int, u *recordedUpdate) []byte {
	line = fmt.Appendf(line, `{"agent": %d, "version": %d, "read": {`, agent, u.version)
	for k, link := range r.linksOf(int32(agent)) {
		if k > 0 {
			line = append(line, ", "...)
		}
		line = fmt.Appendf(line, `"%d": %d`, link.Source, u.reads[k])
	}
	line = append(line, `}, "value": [`...)
	for k, number := range u.value {
		if k > 0 {
			line = append(line, ", "...)
		}
		line = strconv.AppendFloat(line, number, 'g', -1, 64)
	}
	return append(line, "]}\n"...)
}
