package audit

import (
	"cmp"
	"context"
	"slices"
)

// An index finds each version's record: index[agent][version−1], or none.
type index [][]int32

// buildIndex has a place for every version that is written or read, and says
// which of them no line holds. A version that is repeated is an error.
func buildIndex(ctx context.Context, l *log) (index, loss, error) {
	// For each agent: its lines, the line of its greatest version, and the line that reads the greatest.
	type extent struct {
		lines          int
		written, read  int32
		writer, reader *record
	}
	extents := make([]extent, l.problem.Agents())
	var reads []name
	for k := range int32(l.count) {
		if k%contextStride == 0 && ctx.Err() != nil {
			return nil, loss{}, ctx.Err()
		}
		r := l.record(k)
		e := &extents[r.agent]
		if e.lines++; r.version > e.written {
			e.written, e.writer = r.version, r
		}
		reads = l.appendReads(reads[:0], r)
		for _, read := range reads {
			if e := &extents[read.agent]; read.version > e.read {
				e.read, e.reader = read.version, r
			}
		}
	}
	var missing loss
	for _, e := range extents {
		missing.versions = min(missing.versions+max(int(max(e.written, e.read))-e.lines, 0), l.count+1)
	}
	// No kill loses more than it leaves. One spare place then shows a missing
	// version, however large the others claim to be.
	hopeless := missing.versions > l.count
	x := make(index, len(extents))
	for i, e := range extents {
		length := int(max(e.written, e.read))
		if hopeless {
			length = min(length, e.lines+1)
		}
		x[i] = slices.Repeat([]int32{none}, length)
	}
	for k := range int32(l.count) {
		r := l.record(k)
		if int(r.version) > len(x[r.agent]) {
			continue
		}
		if other := x[r.agent][r.version-1]; other != none {
			return nil, loss{}, badLine(r.line, "agent %d's version %d is repeated: it is also on line %d", r.agent, r.version, l.record(other).line)
		}
		x[r.agent][r.version-1] = k
	}
	var hole, unwritten error
	for i, e := range extents {
		if int(e.written) > e.lines {
			if missing.holed++; hole == nil {
				hole = badLine(0, "agent %d's version %d is missing, although line %d has its version %d", i, slices.Index(x[i], none)+1, e.writer.line, e.written)
			}
		} else if e.read > e.written && unwritten == nil {
			unwritten = badLine(e.reader.line, "agent %d's version %d reads agent %d's version %d, which was never written: its last is %d",
				e.reader.agent, e.reader.version, i, e.read, e.written)
		}
	}
	if missing.err = cmp.Or(hole, unwritten); hopeless {
		return nil, loss{}, missing.err
	}
	return x, missing, nil
}
