package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
)

// A console is where a command's output goes. It escapes all that it prints,
// so commands hand it users' text as it is.
type console struct {
	stdout, stderr io.Writer
	json           bool
}

// An answer is a command's result. Its exported fields are its --json form, and
// hold floats as [number], since encoding/json refuses NaN and infinities.
type answer interface {
	describe(*page)
}

func (c *console) print(result answer) error {
	if c.json {
		return c.printJSON(result)
	}
	var p page
	result.describe(&p)
	return c.write(p.text.String())
}

func (c *console) printJSON(result answer) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(result); err != nil {
		return err
	}
	return c.write(printableJSON(text.String()))
}

// write prints text that is known to be safe.
func (c *console) write(text string) error {
	if _, err := io.WriteString(c.stdout, text); err != nil {
		return fmt.Errorf("cannot write the result: %w", withoutPath(err))
	}
	return nil
}

func (c *console) complain(err error) {
	fmt.Fprintln(c.stderr, "adversary:", printable(err.Error()))
}

// A number is a float64 that JSON shows as null when it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func numbers(values []float64) []number {
	converted := make([]number, len(values))
	for k, value := range values {
		converted[k] = number(value)
	}
	return converted
}

// An optional is a string that JSON shows as null when it is empty.
type optional string

func (o optional) MarshalJSON() ([]byte, error) {
	if o == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(o))
}
