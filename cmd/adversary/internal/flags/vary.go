package flags

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/cmd/adversary/internal/input"
)

// numericFlags are those that --vary can set, where a command has them.
var numericFlags = []string{
	"delay", "own-delay", "jitter", "gap", "threads", "momentum", "agents", "blocks", "ridge", "l1",
	"scale", "stepsizes", "fall", "effort", "seed",
}

// Vary is --vary, which gives another flag one value after another.
type Vary struct {
	// Name is that flag's, and is empty without --vary.
	Name   string
	Values []float64

	flags *pflag.FlagSet
}

// Register adds the flag to a command.
func (v *Vary) Register(cmd *cobra.Command) {
	v.flags = cmd.Flags()
	v.flags.Func("vary", "give one answer for each value of a numeric flag: `NAME=LIST`, such as delay=1,2,4,8", v.parse)
}

func (v *Vary) parse(text string) error {
	if v.Name != "" {
		return errors.New("only one flag can vary")
	}
	name, list, _ := strings.Cut(text, "=")
	name = strings.TrimPrefix(name, "--")
	values, ok := input.ParseList(list)
	if !ok {
		return errors.New("it must be a flag's name and a list of numbers, such as delay=1,2,4,8")
	}
	offered := slices.DeleteFunc(slices.Clone(numericFlags), func(name string) bool { return v.flags.Lookup(name) == nil })
	if !slices.Contains(offered, name) {
		return fmt.Errorf("the name must be one of %s", strings.Join(offered, ", "))
	}
	for k, value := range values {
		if !(value >= 0 && value <= math.MaxFloat64) {
			return fmt.Errorf("it has %v, but each value must be finite and not negative", value)
		}
		if slices.Contains(values[:k], value) {
			return fmt.Errorf("it has %v twice", value)
		}
	}
	v.Name, v.Values = name, values
	return nil
}

// Check refuses a flag that is both given and varied. Call it before Set.
func (v *Vary) Check() error {
	if v.Name != "" && v.flags.Changed(v.Name) {
		return fmt.Errorf("give --%s or --vary %s, not both", v.Name, v.Name)
	}
	return nil
}

// Text returns the k-th value, as it would be typed.
func (v *Vary) Text(k int) string {
	const longest = 12 // characters, past which an exponent is easier to read
	text := strconv.FormatFloat(v.Values[k], 'f', -1, 64)
	if len(text) > longest {
		return strconv.FormatFloat(v.Values[k], 'g', -1, 64)
	}
	return text
}

// Set gives the flag its k-th value, as if the command line had.
func (v *Vary) Set(k int) error {
	if list, ok := v.flags.Lookup(v.Name).Value.(pflag.SliceValue); ok { // or else the value would be appended
		_ = list.Replace(nil) // only an entry can be refused
	}
	if err := v.flags.Set(v.Name, v.Text(k)); err != nil {
		return fmt.Errorf("--%s takes only whole numbers, within its range", v.Name)
	}
	return CheckRanges(v.flags)
}
