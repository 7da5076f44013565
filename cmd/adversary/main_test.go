package main

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/reference/atomicfile"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"adversary": main})
}

// TestTranscripts runs testdata/script/*.txtar, which have three more commands:
//
//	status N PROGRAM ARG...  runs a program, which must exit with status N
//	json PATH VALUE          the JSON last printed has VALUE at PATH, such as files.0.valid
//	json PATH LOW HIGH       ... or a number from LOW to HIGH
//	edit FROM TO PATH VALUE  copies a JSON file, with VALUE at PATH
func TestTranscripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		RequireUniqueNames:  true,
		Setup: func(env *testscript.Env) error {
			examples, err := filepath.Abs("../../properties/examples")
			env.Setenv("EXAMPLES", examples)
			env.Setenv("VERDICTS", filepath.Join(examples, "../../cmd/adversary/testdata/verdicts"))
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": scriptCommand(2, math.MaxInt, checkStatus),
			"json":   scriptCommand(2, 3, checkJSON),
			"edit":   scriptCommand(4, 4, editJSON),
		},
	})
}

func scriptCommand(least, most int, run func(*testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated || len(args) < least || len(args) > most {
			ts.Fatalf("wrong use: see TestTranscripts")
		}
		run(ts, args)
	}
}

func checkStatus(ts *testscript.TestScript, args []string) {
	got := "exit status 0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("got %s, want %s", got, args[0])
	}
}

func checkJSON(ts *testscript.TestScript, args []string) {
	var document any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &document))
	value, _, err := locate(document, args[0])
	ts.Check(err)
	if len(args) == 2 {
		if got, _ := json.Marshal(value); string(got) != args[1] {
			ts.Fatalf("%s is %s, want %s", args[0], got, args[1])
		}
		return
	}
	limits, ok := input.ParseList(args[1] + " " + args[2])
	if got, isNumber := value.(float64); !ok || !isNumber || got < limits[0] || got > limits[1] {
		ts.Fatalf("%s is %v, want %s to %s", args[0], value, args[1], args[2])
	}
}

func editJSON(ts *testscript.TestScript, args []string) {
	var document any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &document))
	_, replace, err := locate(document, args[2])
	ts.Check(err)
	replace(json.RawMessage(args[3]))
	data, err := json.Marshal(document)
	ts.Check(err)
	ts.Check(atomicfile.Write(ts.MkAbs(args[1]), data))
}

// locate follows a dotted path to a value, and also returns how to replace it.
func locate(value any, path string) (found any, replace func(any), err error) {
	for key := range strings.SplitSeq(path, ".") {
		present := false
		switch parent := value.(type) {
		case map[string]any:
			value, present = parent[key]
			replace = func(v any) { parent[key] = v }
		case []any:
			if k, err := strconv.Atoi(key); err == nil && k < len(parent) {
				value, present = parent[k], true
				replace = func(v any) { parent[k] = v }
			}
		}
		if !present {
			return nil, nil, fmt.Errorf("the JSON has no %s", path)
		}
	}
	return value, replace, nil
}
