// Package console is the command's side of the terminal: text and JSON, errors
// and exit statuses, progress, and stopping.
package console

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

// A Console is where a command's output goes. It escapes all that it prints,
// so commands hand it users' text as it is.
type Console struct {
	Stdout, Stderr io.Writer
	JSON           bool
}

// An Answer is a command's result. Its exported fields are its --json form.
type Answer interface {
	Describe(*Text)
}

// A Qualified answer may hold only with a caveat, which then ends its first line.
type Qualified interface {
	Caveat() string
}

// Describe returns the text form of an answer.
func Describe(answer Answer) *Text {
	t := &Text{}
	if qualified, ok := answer.(Qualified); ok {
		t.caveat = qualified.Caveat()
	}
	answer.Describe(t)
	return t
}

// Print writes an answer as text or as JSON.
func (c *Console) Print(answer Answer) error {
	if !c.JSON {
		return c.Write(Describe(answer).wrapped.String())
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(answer); err != nil {
		return err
	}
	return c.Write(printableJSON(text.String()))
}

// Write prints text that is known to be safe.
func (c *Console) Write(text string) error {
	if _, err := io.WriteString(c.Stdout, text); err != nil {
		return fmt.Errorf("cannot write the result: %w", Cause(err))
	}
	return nil
}

// A FailedCheck is an error that exits with status 1. It is empty when the
// answer has already said why. Every other error is bad input, and exits with 2.
type FailedCheck string

func (f FailedCheck) Error() string { return string(f) }

// Exit reports how a command ended, and returns its exit status.
func (c *Console) Exit(err error) int {
	if err == nil {
		return 0
	}
	c.Complain(err.Error())
	if _, failed := errors.AsType[FailedCheck](err); failed {
		return 1
	}
	return 2
}

// Complain writes a message, unless it is empty, to standard error.
func (c *Console) Complain(message string) {
	if message != "" {
		fmt.Fprintln(c.Stderr, "adversary:", Printable(message))
	}
}

// Cause reduces a file error to its cause, for messages that name the file themselves.
func Cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		return linkError.Err
	}
	return err
}
