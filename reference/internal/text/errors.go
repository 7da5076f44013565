package text

import (
	"fmt"
	"strconv"
)

// Errorf returns an error on a line, counted from 1. Line 0 is no line.
func Errorf(line int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if line == 0 {
		return err
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// InFile puts a file's name before an error: "name: line 3: cause".
func InFile(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Quote quotes the start of a user's text for a message.
func Quote[T string | []byte](s T) string {
	const most = 40
	if len(s) > most {
		return strconv.Quote(string([]rune(string(s[:most])))) + "…"
	}
	return strconv.Quote(string(s))
}

// Plural returns a phrase such as "1 sample" or "2 samples".
func Plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}
