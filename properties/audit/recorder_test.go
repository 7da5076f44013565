package audit

import (
	"bytes"
	"context"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/stalemate/reference"
)

// A call holds the arguments of one call of Record.
type call struct {
	agent, version int
	read           []int
	value          []float64
}

// callsOf lists the updates of a reference run, in order.
func callsOf(run reference.Run, steps int) []call {
	p := run.Problem
	versions := [][]int{make([]int, p.Agents())} // at each time
	var calls []call
	must(run.Observe(context.Background(), steps, func(s reference.Step) bool {
		after := slices.Clone(versions[s.Time])
		for i, idle := range s.Move.Idle {
			if idle {
				continue
			}
			after[i]++
			read := slices.Clone(versions[s.Time])
			first, end := p.LinksOf(i)
			for k := first; k < end; k++ {
				j := p.Links()[k].Source
				read[j] = versions[max(0, s.Time-s.Move.Ages[k])][j]
			}
			from, to := p.Block(i)
			calls = append(calls, call{agent: i, version: after[i], read: read, value: slices.Clone(s.After[from:to])})
		}
		versions = append(versions, after)
		return true
	}))
	return calls
}

func recorded(run reference.Run, calls []call) *Recorder {
	recorder := NewRecorder(run.Problem, run.Stepsizes...)
	for _, c := range calls {
		recorder.Record(c.agent, c.version, c.read, c.value...)
	}
	return recorder
}

func historyOf(t *testing.T, recorder *Recorder) string {
	t.Helper()
	var history bytes.Buffer
	if written, err := recorder.WriteTo(&history); err != nil || written != int64(history.Len()) {
		t.Fatalf("%d bytes of %d were counted: %v", written, history.Len(), err)
	}
	return history.String()
}

func TestRecordingInAnyOrderGivesOneHistory(t *testing.T) {
	const goroutines = 8
	run := runOf(mixed(reference.Logistic), 0.9, reference.Random(1))
	calls := callsOf(run, 400)
	want := historyOf(t, recorded(run, calls))

	rand.New(rand.NewPCG(1, 1)).Shuffle(len(calls), func(a, b int) { calls[a], calls[b] = calls[b], calls[a] })
	recorder := NewRecorder(run.Problem, run.Stepsizes...)
	var running sync.WaitGroup
	for share := range slices.Chunk(calls, len(calls)/goroutines) {
		running.Go(func() {
			for _, c := range share {
				recorder.Record(c.agent, c.version, c.read, c.value...)
				clear(c.read) // a solver reuses its buffers
				clear(c.value)
			}
			must(recorder.WriteTo(io.Discard)) // while others still record
		})
	}
	running.Wait()
	if historyOf(t, recorder) != want {
		t.Error("the history depends on the order of the calls")
	}
	r := must(recorder.Check(t.Context(), Options{}))
	if !r.Valid() || !r.WithinDeclared || r.Updates != len(calls) || !slices.Equal(r.X, must(run.Observe(t.Context(), 400, nil))) {
		t.Errorf("got %+v", r)
	}
}

func TestRecordingWritesTheDocumentedLines(t *testing.T) {
	recorder := NewRecorder(pair(), 0.25)
	recorder.Record(1, 1, []int{1, 0}, math.Inf(-1))
	recorder.Record(0, 1, []int{0, 0}, 0)
	want := `{"agent": 0, "version": 1, "read": {"1": 0, "0": 0}, "value": [0]}
{"agent": 1, "version": 1, "read": {"0": 1, "1": 0}, "value": [-Inf]}
`
	if got := historyOf(t, recorder); got != want {
		t.Errorf("got\n%s", got)
	}
	if r := must(recorder.Check(t.Context(), Options{})); r.Faulty != 1 || !slices.Equal(r.Stepsizes, []float64{0.25, 0.25}) {
		t.Errorf("got %+v", r)
	}
}

func TestRecordingBadArgumentsIsAnError(t *testing.T) {
	right := call{agent: 0, version: 1, read: []int{0, 0}, value: []float64{0}}
	for want, c := range map[string]struct {
		recorder *Recorder
		call     call
	}{
		"the recorder or its problem": {recorder: nil, call: right},
		"its problem is missing":      {recorder: NewRecorder(nil, 1), call: right},
		"stepsizes":                   {recorder: NewRecorder(pair()), call: right},
		"agents are 0 to 1":           {recorder: NewRecorder(pair(), 1), call: call{agent: -1}},
		"read has 1 version,":         {recorder: NewRecorder(pair(), 1), call: call{read: []int{0}}},
		"the value has 0 numbers":     {recorder: NewRecorder(pair(), 1), call: call{read: right.read}},
		"version is 0":                {recorder: NewRecorder(pair(), 1), call: call{read: right.read, value: right.value}},
	} {
		c.recorder.Record(c.call.agent, c.call.version, c.call.read, c.call.value...)
		if _, err := c.recorder.Check(t.Context(), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

// BenchmarkRecord has every goroutine record for one agent, which is the worst case.
func BenchmarkRecord(b *testing.B) {
	recorder := NewRecorder(ring(20, 2, 0, 0), 1)
	b.RunParallel(func(turns *testing.PB) {
		read := make([]int, 20)
		for turns.Next() {
			recorder.Record(0, 1, read, 0)
		}
	})
}
