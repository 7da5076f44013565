package fuzz

import (
	"flag"
	"testing"
)

// Go's fuzzer spends up to a minute minimising each input that reaches new code, and
// tries nothing else meanwhile. Every tape is a case, so a shorter one gains little.
// A -fuzzminimizetime on the command line still wins.
func TestMain(m *testing.M) {
	if err := flag.Set("test.fuzzminimizetime", "0x"); err != nil {
		panic(err)
	}
	m.Run()
}
