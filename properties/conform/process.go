package conform

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"example.com/stalemate/reference"
)

const (
	// An answer may take this many bytes for each number, and this many more.
	bytesPerNumber, spareBytes = 64, 1 << 20
	// A program gets this long to end by itself once its input is closed.
	exitGrace = 500 * time.Millisecond
	// This much of the end of standard error is kept.
	tailBytes, tailLines = 2000, 12
)

// A Process is a running program that reads one JSON line for each case and
// answers with one, as docs/conform.md describes. Its Solve method is a
// solver, for one goroutine at a time.
type Process struct {
	cmd      *exec.Cmd
	family   *family
	patience time.Duration

	stdin, stdout, stderr *os.File
	answers               *bufio.Reader
	tail                  tail
	exited, drained       chan struct{}

	lastAnswer []byte
	lastStart  []float64
	broken     error
	closing    sync.Once
}

// A ProcessError says how a [Process] broke the protocol. It has been stopped.
type ProcessError struct {
	Reason string
	// Hung is set if it gave no answer in time.
	Hung bool
	// Stderr is the end of its standard error.
	Stderr string
}

func (e *ProcessError) Error() string {
	if e.Stderr == "" {
		return e.Reason
	}
	return e.Reason + "; its standard error ends with:\n" + e.Stderr
}

// Start runs a program with its arguments, which gets patience for each answer,
// or for ever if that is zero. The caller must call [Process.Close].
func Start(command []string, patience time.Duration) (*Process, error) {
	if len(command) == 0 {
		return nil, errors.New("the command is missing")
	}
	p := &Process{cmd: exec.Command(command[0], command[1:]...), patience: patience, exited: make(chan struct{}), drained: make(chan struct{})}
	// With pipes of our own, waiting for the program does not wait for children that inherited them.
	var theirs [3]*os.File
	var errs [3]error
	theirs[0], p.stdin, errs[0] = os.Pipe()
	p.stdout, theirs[1], errs[1] = os.Pipe()
	p.stderr, theirs[2], errs[2] = os.Pipe()
	defer closeAll(theirs[:]...)
	err := errors.Join(errs[:]...)
	if err == nil {
		p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = theirs[0], theirs[1], theirs[2]
		p.family, err = startFamily(p.cmd)
	}
	if err != nil {
		closeAll(p.stdin, p.stdout, p.stderr)
		return nil, fmt.Errorf("cannot start the solver: %w", err)
	}
	p.answers = bufio.NewReader(p.stdout)
	go func() {
		defer close(p.exited)
		_ = p.cmd.Wait() // ProcessState tells how it ended
	}()
	go func() {
		defer close(p.drained)
		_, _ = p.stderr.WriteTo(&p.tail) // a read fails only when the pipe is closed
	}()
	return p, nil
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}

// A reply is the next line of output that is not blank, or as much as there was.
type reply struct {
	line    []byte
	flooded bool
}

// Solve puts one case to the program. A breach of the protocol is a
// [*ProcessError]. After one, or when ctx ends, the program is stopped.
func (p *Process) Solve(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
	if p.broken != nil {
		return nil, p.broken
	}
	c, err := Case{run, steps}.recorded()
	if err != nil {
		return nil, err
	}
	line, err := request(c)
	if err != nil {
		return nil, err
	}
	limit := spareBytes + bytesPerNumber*(steps+1)*run.Problem.Dim()
	replies := make(chan reply, 1)
	go func() { _, _ = p.stdin.Write(line) }() // a program that has gone shows in its output
	go func() { replies <- p.read(limit) }()

	var late, gone <-chan time.Time
	if p.patience > 0 {
		late = time.After(p.patience)
	}
	for exited := p.exited; ; {
		select {
		case r := <-replies:
			return p.accept(r, run.Start, limit)
		case <-exited: // its last words may still be in the pipe
			exited, gone = nil, time.After(exitGrace)
		case <-gone:
			return nil, p.fail(&ProcessError{Reason: p.ending()})
		case <-late:
			return nil, p.fail(&ProcessError{Hung: true, Reason: fmt.Sprintf(
				"the solver gave no answer within %v: it must end each answer with a newline and flush it, without waiting for more input", p.patience)})
		case <-ctx.Done():
			_ = p.fail(&ProcessError{Reason: "the solver was stopped"})
			return nil, ctx.Err()
		}
	}
}

func (p *Process) read(limit int) reply {
	var line []byte
	for {
		part, err := p.answers.ReadSlice('\n')
		line = append(line, part...)
		if limit -= len(part); limit < 0 {
			return reply{line, true}
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		if line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))); len(line) > 0 || err != nil {
			return reply{line: line}
		}
	}
}

func (p *Process) accept(r reply, start []float64, limit int) ([][]float64, error) {
	iterates, err := parseAnswer(r.line)
	reason := ""
	if r.flooded {
		reason = fmt.Sprintf("the solver flooded its output: %d bytes came with no whole answer, beginning %.60q", limit, r.line)
	} else if len(r.line) == 0 {
		reason = p.ending()
	} else if err != nil {
		reason = fmt.Sprintf(`the solver printed %.100q, but %v. An answer is {"x": [x(0), ..., x(T)]} on one line, and all else belongs on standard error`, r.line, err)
	} else if bytes.Equal(r.line, p.lastAnswer) && len(iterates) > 0 && slices.Equal(iterates[0], p.lastStart) && !slices.Equal(start, p.lastStart) {
		reason = "the solver repeated its last answer: it must print exactly one line for each case"
	}
	if reason != "" {
		return nil, p.fail(&ProcessError{Reason: reason})
	}
	p.lastAnswer, p.lastStart = r.line, slices.Clone(start)
	return iterates, nil
}

// ending says what became of a program whose output has ended.
func (p *Process) ending() string {
	if !within(exitGrace, p.exited) {
		return "the solver closed its standard output without an answer"
	}
	reason := fmt.Sprintf("the solver ended without an answer (%v)", p.cmd.ProcessState)
	if p.cmd.ProcessState.Success() && p.lastAnswer != nil {
		reason += ": it must go on answering until its input ends"
	}
	return reason
}

func (p *Process) fail(err *ProcessError) error {
	p.stop(0)
	err.Stderr = p.Stderr()
	p.broken = err
	return err
}

// Close ends the program's input, gives it a moment to exit, and then kills it
// and the processes that it started. It may be called more than once.
func (p *Process) Close() { p.stop(exitGrace) }

func (p *Process) stop(grace time.Duration) {
	p.closing.Do(func() {
		p.broken = &ProcessError{Reason: "the solver has been closed"}
		p.family.remember()
		if grace > 0 {
			closeAll(p.stdin)
			within(grace, p.exited)
		}
		p.family.kill()
		_ = p.cmd.Process.Kill() // it has usually gone already
		within(exitGrace, p.exited)
		within(exitGrace, p.drained)
		closeAll(p.stdin, p.stdout, p.stderr)
	})
}

// Stderr returns the last lines that the program has written to standard error.
func (p *Process) Stderr() string { return p.tail.String() }

func within(limit time.Duration, done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	case <-time.After(limit):
		return false
	}
}

// A tail keeps the end of what is written to it.
type tail struct {
	mutex sync.Mutex
	text  []byte
}

func (t *tail) Write(text []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.text = append(t.text, text...)
	t.text = slices.Delete(t.text, 0, max(0, len(t.text)-tailBytes))
	return len(text), nil
}

func (t *tail) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	lines := strings.Split(strings.ReplaceAll(strings.TrimRight(string(t.text), "\r\n"), "\r\n", "\n"), "\n")
	return strings.Join(lines[max(0, len(lines)-tailLines):], "\n")
}
