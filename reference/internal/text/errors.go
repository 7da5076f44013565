package text

import (
	"errors"
	"fmt"
	"strconv"
)

// A lineError is a fault on one line of a file whose name is not yet known.
type lineError struct {
	line int
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.err) }
func (e *lineError) Unwrap() error { return e.err }

// Errorf returns an error on a line, counted from 1. Line 0 is no line.
func Errorf(line int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if line == 0 {
		return err
	}
	return &lineError{line, err}
}

// InFile puts a file's name before an error: "name: line 3: cause".
func InFile(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

// HasLine reports whether err came from [Errorf] with a line.
func HasLine(err error) bool {
	_, ok := errors.AsType[*lineError](err)
	return ok
}

// Quote quotes the start of a user's text for a message.
func Quote[T string | []byte](s T) string {
	const most = 40
	if len(s) > most {
		return strconv.Quote(string([]rune(string(s[:most])))) + "…"
	}
	return strconv.Quote(string(s))
}
