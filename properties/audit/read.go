package audit

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/jsonline"
)

const (
	// This keeps every index and logical step inside an int32.
	mostUpdates = 500_000_000
	// A loop looks at its context once in this many turns.
	contextStride = 1 << 10
)

// A HistoryError says that a history is malformed or impossible. That is no
// evidence against the solver's arithmetic.
type HistoryError struct {
	Line   int // from 1, or 0 if no one line is at fault
	Reason string
}

func (e *HistoryError) Error() string {
	if e.Line == 0 {
		return e.Reason
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Reason)
}

func badLine(line int, format string, args ...any) error {
	return &HistoryError{line, fmt.Sprintf(format, args...)}
}

// A record is one update as the file has it.
type record struct {
	name
	line int
	// reads holds a version for each of the agent's links in order, and then an
	// agent and a version for each other block that it read.
	reads []int32
	value []float64
}

// A log is a history in the order of its lines.
type log struct {
	network
	// records is in chunks, as are the slices in it, so that growing copies nothing.
	records [][]record
	count   int
	ints    arena[int32]
	floats  arena[float64]
	// cutLines are those that a crash cut short, each at the end of one worker's log.
	cutLines []int
	// readOn holds the last line that read each agent.
	readOn []int
}

const chunkLength = 1 << 12

// An arena hands out slices from large blocks.
type arena[T any] []T

func (a *arena[T]) take(n int) []T {
	if len(*a) < n {
		*a = make([]T, max(4*n, chunkLength))
	}
	taken := (*a)[:n:n]
	*a = (*a)[n:]
	return taken
}

func (l *log) record(k int32) *record { return &l.records[k/chunkLength][k%chunkLength] }

func (l *log) append(r record) {
	if l.count%chunkLength == 0 {
		l.records = append(l.records, make([]record, chunkLength))
	}
	*l.record(int32(l.count)) = r
	l.count++
}

func readLog(ctx context.Context, p *reference.Problem, history io.Reader) (*log, error) {
	text, err := decoded(history)
	if err != nil {
		return nil, err
	}
	l := &log{network: newNetwork(p), readOn: make([]int, p.Agents())}
	lines := lineReader{text: bufio.NewReaderSize(text, 1<<16)}
	e := entry{most: p.Dim() + 1}
	open := 0 // a line that was cut short, with no other after it yet
	for number := 1; err == nil; number++ {
		if number%contextStride == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		var line []byte
		switch line, err = lines.next(); {
		case errors.Is(err, errTooLong):
			return nil, badLine(number, "%v", err)
		case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
			return nil, err
		}
		if len(line) > 0 {
			whole, fault := l.take(&e, line, number)
			if fault != nil {
				return nil, &HistoryError{number, fault.Error()}
			}
			if open != 0 && (!whole || !l.atSeam()) {
				return nil, badLine(open, "%v, and it is not the last of a log: each update must be whole, on one line", jsonline.ErrCutShort)
			}
			if open = 0; !whole {
				open = number
			}
		}
		if errors.Is(err, io.ErrUnexpectedEOF) && open == 0 { // compressed data that a crash cut short
			l.cutLines = append(l.cutLines, number+min(len(line), 1))
		}
	}
	if l.count == 0 {
		return nil, badLine(0, "the history has no whole update")
	}
	return l, nil
}

// take adds a line's update, and reports whether it has a whole one. Where logs
// were joined, the cut end of one runs into the first line of the next.
func (l *log) take(e *entry, line []byte, number int) (whole bool, err error) {
	if err = e.parse(line); err == nil {
		return true, l.add(e, number)
	}
	for end, tries := len(line), 0; tries < bracesTried; tries++ {
		if end = bytes.LastIndexByte(line[:end], '{'); end <= 0 {
			break
		}
		if errors.Is(e.parse(line[:end]), jsonline.ErrCutShort) && e.parse(line[end:]) == nil {
			l.cutLines = append(l.cutLines, number)
			return true, l.add(e, number)
		}
	}
	if errors.Is(err, jsonline.ErrCutShort) {
		l.cutLines, err = append(l.cutLines, number), nil
	}
	return false, err
}

// An update opens one brace, and one for read. This leaves room for the user's own keys.
const bracesTried = 4

// atSeam reports whether the latest update seems to begin another worker's log.
func (l *log) atSeam() bool {
	return l.count > 1 && l.record(int32(l.count-1)).version == 1
}

// add checks what one line can get wrong by itself.
func (l *log) add(e *entry, line int) error {
	p, agent := l.problem, int(e.agent)
	if agent >= p.Agents() {
		return fmt.Errorf("agent is %d, but the problem's agents are 0 to %d", agent, p.Agents()-1)
	}
	if e.version == 0 {
		return errors.New("version is 0, which is the start: an agent's first update is version 1")
	}
	if from, to := p.Block(agent); e.entries != to-from {
		return fmt.Errorf("value has %d entries, but agent %d's block has %d", e.entries, agent, to-from)
	}
	if l.count == mostUpdates {
		return fmt.Errorf("a history can have at most %d updates", mostUpdates)
	}
	for _, read := range e.reads {
		if int(read.agent) >= p.Agents() {
			return fmt.Errorf("read names agent %d, but the problem's agents are 0 to %d", read.agent, p.Agents()-1)
		}
		if l.readOn[read.agent] == line {
			return fmt.Errorf("read names agent %d twice", read.agent)
		}
		l.readOn[read.agent] = line
	}
	if l.readOn[agent] != line { // an agent's own block is fresh unless the line says otherwise
		e.reads, l.readOn[agent] = append(e.reads, name{e.agent, e.version - 1}), line
	}
	links := l.linksOf(e.agent)
	for _, link := range links {
		if l.readOn[link.Source] != line {
			return fmt.Errorf("read has no version of agent %d, on whose block agent %d's gradient depends; version 0 is the start", link.Source, agent)
		}
	}
	r := record{e.name, line, l.ints.take(2*len(e.reads) - len(links)), l.floats.take(len(e.value))}
	copy(r.value, e.value)
	others := r.reads[len(links):]
	for k, read := range e.reads {
		if k < len(links) && links[k].Source == int(read.agent) {
			r.reads[k] = read.version
		} else if place, linked := l.placeOf(e.agent, read.agent); linked {
			r.reads[place] = read.version
		} else {
			others[0], others[1], others = read.agent, read.version, others[2:]
		}
	}
	l.append(r)
	return nil
}

// appendReads lists the versions that a record read, those of its links first.
func (l *log) appendReads(reads []name, r *record) []name {
	links := l.linksOf(r.agent)
	for k, link := range links {
		reads = append(reads, name{int32(link.Source), r.reads[k]})
	}
	for k := len(links); k < len(r.reads); k += 2 {
		reads = append(reads, name{r.reads[k], r.reads[k+1]})
	}
	return reads
}
