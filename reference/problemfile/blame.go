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
var perAgentKeys = []string{"delays", "own_delay", "gaps", "sets", "ball", "simplex"}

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
	if rest, found := strings.CutPrefix(e.err.Error(), e.key); found {
		return flagOf(e.key) + rest
	}
	return flagOf(e.key) + ": " + e.err.Error()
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

const matrixMarketAdvice = `save it as Matrix Market: a first line "%%MatrixMarket matrix coordinate real general", ` +
	"a second with the numbers of rows, columns and entries, and then a row, a column and a value on each line, counting from 1"

func (b *builder) shapeAdvice(q *array.Array) string {
	var guesses []string
	if listsTriplets(q) {
		guesses = append(guesses, "if it lists the triplets of a sparse matrix, "+matrixMarketAdvice)
	} else if extra := q.Rows - q.Columns; b.mainIsText && extra == 1 && q.Names == nil && b.layout.header == nil {
		guesses = append(guesses, "if its first row names the columns, add --header yes")
	} else if b.mainIsText && extra == -1 && q.Rows > 1 {
		guesses = append(guesses, "if a column is an index, leave it out with --drop, as in --drop first")
	}
	if q.Rows > q.Columns && q.Columns > 1 {
		guesses = append(guesses, "if it is a table of data with the targets in one column, add --objective "+schema.AnyLoss())
	}
	if guesses == nil {
		return ""
	}
	return "; " + strings.Join(guesses, "; ")
}

// listsTriplets reports whether each row could be a row, a column and a value.
func listsTriplets(a *array.Array) bool {
	if a.Columns != 3 || a.Values == nil {
		return false
	}
	for row := range slices.Chunk(a.Values, 3) {
		if !array.IsIndex(row[0], a.Rows+1) || !array.IsIndex(row[1], a.Rows+1) {
			return false
		}
	}
	return true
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
