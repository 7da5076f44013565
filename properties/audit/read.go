package audit

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"example.com/stalemate/reference"
)

const (
	// These keep every index and logical step inside an int32.
	mostUpdates = 500_000_000
	longestLine = 256 << 20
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
	problem *reference.Problem
	// records is in chunks, as are the slices in it, so that growing copies nothing.
	records [][]record
	count   int
	ints    arena[int32]
	floats  arena[float64]
	// cutLine is the last line if a crash cut it short, and otherwise 0.
	cutLine int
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
	l := &log{problem: p, readOn: make([]int, p.Agents())}
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 1<<16), longestLine)
	var e entry
	number := 0
	for lines.Scan() {
		if number++; number%contextStride == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		line := trimLine(lines.Bytes())
		if len(line) == 0 {
			continue
		}
		if l.cutLine != 0 {
			return nil, badLine(l.cutLine, "%v, and it is not the last: each update must be whole, on one line", errCutShort)
		}
		err := e.parse(line)
		if err == nil {
			err = l.add(&e, number)
		}
		if errors.Is(err, errCutShort) {
			l.cutLine = number
		} else if err != nil {
			return nil, &HistoryError{number, err.Error()}
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, badLine(number+1, "it is longer than the limit of %d bytes", longestLine)
	case errors.Is(err, io.ErrUnexpectedEOF): // compressed data that a crash cut short
		if l.cutLine == 0 {
			l.cutLine = number + 1
		}
	case err != nil:
		return nil, err
	}
	if l.count == 0 {
		return nil, badLine(0, "the history has no whole update")
	}
	return l, nil
}

// trimLine also drops the byte-order marks of files that were joined, the zeros
// that a crash can leave at the end of a file, and the end-of-file mark of DOS.
func trimLine(line []byte) []byte {
	return bytes.TrimRight(bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))), "\x00\x1a")
}

// decoded undoes gzip and UTF-16 as it goes, since a history may not fit in memory as text.
func decoded(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(2)
	if err == nil && string(head) == "\x1f\x8b" {
		var inflated io.Reader
		if inflated, err = gzip.NewReader(buffered); err != nil {
			return nil, badLine(0, "its compressed data is damaged: %v", err)
		}
		buffered = bufio.NewReader(inflated)
		head, err = buffered.Peek(2)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch string(head) {
	case "\xff\xfe", "{\x00":
		return transform.NewReader(buffered, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()), nil
	case "\xfe\xff", "\x00{":
		return transform.NewReader(buffered, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()), nil
	}
	return buffered, nil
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
	if from, to := p.Block(agent); len(e.value) != to-from {
		return fmt.Errorf("value has %d entries, but agent %d's block has %d", len(e.value), agent, to-from)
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
	first, end := p.LinksOf(agent)
	links := p.Links()[first:end]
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
		} else if index, linked := p.LinkIndex(agent, int(read.agent)); linked {
			r.reads[index-first] = read.version
		} else {
			others[0], others[1], others = read.agent, read.version, others[2:]
		}
	}
	l.append(r)
	return nil
}

// appendReads lists the versions that a record read, those of its links first.
func (l *log) appendReads(reads []name, r *record) []name {
	if r.value == nil {
		return reads
	}
	first, end := l.problem.LinksOf(int(r.agent))
	for k, link := range l.problem.Links()[first:end] {
		reads = append(reads, name{int32(link.Source), r.reads[k]})
	}
	for k := end - first; k < len(r.reads); k += 2 {
		reads = append(reads, name{r.reads[k], r.reads[k+1]})
	}
	return reads
}
