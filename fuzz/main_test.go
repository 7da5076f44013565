package fuzz

import (
	"flag"
	"fmt"
	"math"
	"os"
	"testing"
)

var scaleFlag = flag.Float64("scale", 0, "make every stepsize of FuzzDescent and FuzzConvergence this many times its bound")

// Go's fuzzer spends up to a minute minimising each input that reaches new code, and
// tries nothing else meanwhile. Every tape is a case, so a shorter one gains little.
// A -fuzzminimizetime on the command line still wins.
func TestMain(m *testing.M) {
	if err := flag.Set("test.fuzzminimizetime", "0x"); err != nil {
		panic(err)
	}
	flag.Parse()
	flag.Visit(func(f *flag.Flag) {
		if f.Name == "scale" && !(*scaleFlag > 0 && *scaleFlag <= math.MaxFloat64) {
			fmt.Fprintf(os.Stderr, "-scale is %v, but it must be a positive number\n", *scaleFlag)
			os.Exit(2)
		}
	})
	m.Run()
}
