package problemfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// This file says whose fault an error is, and what to do about it.

// warn tells of a guess about the main table that could change the problem. An
// error in that table repeats it, since the guess may be the cause.
func (b *builder) warn(sentence string) {
	b.notef("%s", sentence)
	for _, key := range []string{"data", "A", "b", "label"} {
		if !slices.Contains(b.hints[key], sentence) {
			b.hints[key] = append(b.hints[key], sentence)
		}
	}
}

// flagOf returns the flag that overrides a key.
func flagOf(key string) string {
	if key == "delays" || key == "gaps" {
		key = strings.TrimSuffix(key, "s")
	}
	return "--" + strings.ReplaceAll(key, "_", "-")
}

// perAgentKeys must fit the number of agents.
var perAgentKeys = []string{"delays", "own_delay", "gaps", "momentum", "jitter", "sets", "ball", "simplex"}

// blame puts before an error the option whose value is at fault, or else the file.
func (b *builder) blame(file string, err error) error {
	if errors.Is(err, ErrNoDelays) && b.options.Threads != nil {
		err = fmt.Errorf("%w. --threads limits how many agents update in one step, and not how stale their reads are: "+
			"--delay 0 says that every read is fresh, and the command audit measures the delays of a real run from its log", err)
	}
	fault, ok := errors.AsType[*tree.KeyError](err)
	if !ok {
		return text.InFile(file, err)
	}
	for _, hint := range b.hints[fault.Key] {
		err = fmt.Errorf("%w; %s", err, hint)
	}
	if l1 := b.options.L1; fault.Key == "l1" && len(l1) > 1 && l1[0] == 0 {
		err = fmt.Errorf("%w; %s", err, seriesHint)
	}
	given := tree.ObjectOf(b.options.keys()...)
	if given.Get(fault.Key) != nil {
		return &optionError{key: fault.Key, err: err}
	}
	for _, key := range []string{"agents", "blocks"} {
		if given.Get(key) != nil && slices.Contains(perAgentKeys, fault.Key) {
			err = fmt.Errorf("%w; the agents are those of %s", err, flagOf(key))
		}
	}
	if given.Get("gaps") != nil && fault.Key == "threads" {
		err = fmt.Errorf("%w; the gaps are those of --gap", err)
	}
	return text.InFile(file, err)
}

// An optionError is a fault in a key that an option gave. It names the flag in place of the key.
type optionError struct {
	key string
	err error
}

func (e *optionError) Error() string {
	rest, found := strings.CutPrefix(e.err.Error(), e.key)
	switch {
	case !found:
		return flagOf(e.key) + ": " + rest
	case strings.HasPrefix(rest, "["):
		return flagOf(e.key) + ": entry " + rest
	}
	return flagOf(e.key) + rest
}

func (e *optionError) Unwrap() error { return e.err }

// withMatrixAdvice adds to an error in Q what the matrix may be, if it is not square or not symmetric.
func (b *builder) withMatrixAdvice(root *tree.Node, err error) error {
	if fault, ok := errors.AsType[*tree.KeyError](err); !ok || fault.Key != "Q" || root.Get("Q") == nil {
		return err
	}
	q, unreadable := schema.Array(root.Get("Q"))
	switch {
	case unreadable != nil, q.IsEmpty():
		return err
	case q.Rows != q.Columns:
		return fmt.Errorf("%w%s", err, b.shapeAdvice(q))
	case !isSymmetric(q):
		return fmt.Errorf("%w; %s", err, symmetryAdvice(q))
	}
	return err
}

// isSymmetric allows for rounding. A matrix that is not finite has another fault, and passes.
func isSymmetric(a *array.Array) bool {
	q, err := a.Matrix()
	if err != nil {
		return true
	}
	_, err = reference.NewQuadratic(q, nil)
	return err == nil
}

// shapeAdvice says what a Q that is not square may be.
func (b *builder) shapeAdvice(q *array.Array) (advice string) {
	if b.layout.dropped != nil {
		return "; that is without the columns that were dropped"
	}
	if listsTriplets(q) {
		return "; it looks like the triplets of a sparse matrix: " + matrixMarketAdvice
	}
	switch {
	case b.matrix == nil || b.matrix.delimited == nil:
	case q.Rows == q.Columns+1 && q.Names == nil && b.layout.header == nil:
		advice = "; if its first row names the columns, add --header yes"
	case q.Columns == q.Rows+1 && q.Rows > 1 && len(b.matrix.Indices) == 0:
		advice = "; if its first column is an index, add --drop first"
	}
	if q.Rows > q.Columns && q.Columns > 1 {
		advice += "; if it is a table of data with the targets in one column, add --objective " + schema.AnyLoss()
	}
	return advice
}

// listsTriplets reports whether each row could be a row, a column and a value,
// with an entry on the diagonal and few places given twice.
func listsTriplets(a *array.Array) bool {
	if a.Columns != 3 || a.Values == nil {
		return false
	}
	places, hasDiagonal := map[[2]float64]bool{}, false
	for row := range slices.Chunk(a.Values, 3) {
		if !array.IsIndex(row[0], a.Rows+1) || !array.IsIndex(row[1], a.Rows+1) {
			return false
		}
		places[[2]float64{row[0], row[1]}] = true
		hasDiagonal = hasDiagonal || row[0] == row[1]
	}
	return hasDiagonal && 2*len(places) > a.Rows
}

// symmetryAdvice must not lead from a system Qx = b to a verdict about another matrix.
func symmetryAdvice(q *array.Array) string {
	var above, below bool
	for e := range q.Nonzeros() {
		above, below = above || e.Row < e.Column, below || e.Row > e.Column
	}
	if above != below {
		return "it holds only one triangle: if that stands for a symmetric matrix, save the full matrix, or write symmetric in place of general " +
			"in a Matrix Market banner, but no verdict on that matrix carries over to a triangular system Qx = b"
	}
	return "gradient descent on x'Qx sees only (Q + Q')/2, but no verdict on that matrix carries over to an iteration on Qx = b, such as Jacobi's"
}
