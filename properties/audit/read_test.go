package audit

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding/unicode"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/jsonline"
)

var badHistories = map[string]string{
	"no whole update":                              "\n\n",
	"line 2: agent 0's version 1 is repeated":      lines("0 1 0 0", "0 1 0 0"),
	"agent 0's version 2 is missing":               lines("0 1 0 0", "0 3 0 0"),
	"agent 0's version 1 is missing":               lines("0 400000000 0 0"),
	"version 2, which was never written":           lines("1 1 0 -4", "0 1 2 0"),
	"line 1: the dependence is circular":           lines("0 1 1 0", "1 1 1 0"),
	"which comes after its version 1":              lines("0 1 2 0", "1 1 1 0", "1 2 0 0"),
	"(line 1) reads agent 0's version 1":           `{"agent":0,"version":1,"read":{"1":0,"0":1},"value":[0]}`,
	"agent is 2":                                   lines("2 1 0 0"),
	"version is 0":                                 lines("0 0 0 0"),
	`version is "1.5"`:                             lines("0 1.5 0 0"),
	`a version that is read is "-1"`:               lines("0 1 -1 0"),
	"value has 2 entries":                          lines("0 1 0 0,0"),
	`value holds "\"0\""`:                          lines(`0 1 0 "0"`),
	"read has no version of agent 1":               `{"agent":0,"version":1,"reads":{"1":0},"value":[0]}`,
	"read names agent 7":                           `{"agent":0,"version":1,"read":{"7":0},"value":[0]}`,
	"read names agent 1 twice":                     `{"agent":0,"version":1,"read":{"1":0,"01":0},"value":[0]}`,
	`the key "x1"`:                                 `{"agent":0,"version":1,"read":{"x1":0},"value":[0]}`,
	`the key "agent" is given twice`:               `{"agent":0,"agent":1,"version":1,"read":{"1":0},"value":[0]}`,
	`the key "value" is missing`:                   `{"agent":0,"version":1,"read":{"1":0}}`,
	"expected a key in double quotes":              `{'agent':0}`,
	"expected an object":                           lines("0 1 0 0") + "done",
	"expected the end of the line":                 strings.TrimSpace(lines("0 1 0 0")) + lines("1 1 0 -4"),
	"line 1: the line ends in the middle":          "{\"agent\": 1\n" + lines("0 1 0 0"),
	"agent 0's version 1 is missing, although":     lines("0 2 0 0", "1 2 0 0") + `{"agent": 0`,
	"agent 1's version 2, which was never written": lines("0 1 2 0") + `{"agent": 1`,
}

func TestBadHistoriesAreNotFaults(t *testing.T) {
	for want, history := range badHistories {
		_, err := Check(t.Context(), pair(), pairStepsizes, strings.NewReader(history), Options{})
		if _, is := errors.AsType[*HistoryError](err); !is || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func compressed(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(w.Write(data))
	must(0, w.Close())
	return out.Bytes()
}

func TestSpellingsOfOneHistory(t *testing.T) {
	plain := string(must(os.ReadFile("testdata/history.jsonl")))
	for name, history := range map[string]string{
		"plain":            plain,
		"no last newline":  strings.TrimSpace(plain),
		"Windows":          "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n\r\n"),
		"UTF-16":           must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)),
		"gzip":             string(compressed([]byte(plain))),
		"zeros at the end": plain + "\x00\x00\x00",
		"bare values":      strings.NewReplacer("[", "", "]", "").Replace(plain),
		"floats":           strings.ReplaceAll(plain, `, "read"`, `.0, "read"`),
		"escapes":          strings.ReplaceAll(plain, `"agent"`, `"\u0061gent"`),
		"other keys":       strings.ReplaceAll(plain, `{"agent"`, `{"at": {"a": [1, "]}\""]}, "f": NaN, "agent"`),
		"own version":      strings.Replace(plain, `{"1": 0}`, `{"0": 0, "1": 0}`, 1),
	} {
		r, err := Check(t.Context(), pair(), pairStepsizes, strings.NewReader(history), Options{})
		if err != nil || !r.Valid() || r.Updates != 4 || r.CutLine != 0 || !slices.Equal(r.X, []float64{-4, 0}) {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}

// The lines are shuffled, so others depend on the one that is cut.
func TestALastLineCutAnywhere(t *testing.T) {
	run := runOf(ring(4, 1, 2, 1), 0.9, reference.Random(4))
	history := shuffledHistory(t, run, 12, nil)
	updates := bytes.Count(history, []byte("\n"))
	for end := len(history) - 2; history[end-1] != '\n'; end-- {
		r := mustAudit(t, run.Problem, run.Stepsizes, history[:end])
		if !r.Valid() || r.CutLine != updates || r.Updates != updates-1 || r.Unchecked == 0 || r.Descent.Violation > 0 || !strings.Contains(r.Notes[0], "cut short") {
			t.Fatalf("cut at %d: %+v", end, r)
		}
	}
	r := mustAudit(t, pair(), pairStepsizes, []byte(lines("0 1 0 0", "0 2 1 1", "0 3 0 7")+`{"agent": 1, "ver`))
	if r.Unchecked != 1 || r.Faulty != 1 || r.Faults[0].Version != 3 {
		t.Errorf("a fault after the lost update: %+v", r)
	}
	zipped := compressed([]byte(lines("0 1 0 0")))
	if r := mustAudit(t, pair(), pairStepsizes, zipped[:len(zipped)-3]); r.Updates != 1 || r.CutLine != 2 {
		t.Errorf("compressed data cut short: %+v", r)
	}
}

// A source that gives little at a time must not make a long line cost its square.
func BenchmarkOneLongLine(b *testing.B) {
	seconds := func(length int) float64 {
		history := compressed([]byte(strings.Repeat(" ", length) + lines("0 1 0 0")))
		began := time.Now()
		mustAudit(b, pair(), pairStepsizes, history)
		return time.Since(began).Seconds()
	}
	for b.Loop() {
		b.ReportMetric(seconds(200<<20)/seconds(20<<20)/10, "time-ratio")
	}
}

func TestALongLineIsReadWhole(t *testing.T) {
	history := `{"note": "` + strings.Repeat("x", 300_000) + `", ` + lines("0 1 0 0")[1:] + lines("1 1 0 -4")
	if r := must(Check(t.Context(), pair(), pairStepsizes, iotest.OneByteReader(strings.NewReader(history)), Options{})); !r.Valid() || r.Updates != 2 {
		t.Errorf("got %+v", r)
	}
}

// FuzzHistory requires a report with a true labelling or a HistoryError, and
// that a line means what it does to encoding/json.
func FuzzHistory(f *testing.F) {
	f.Add(must(os.ReadFile("testdata/history.jsonl")))
	f.Add([]byte(lines("0 1 0 0", "0 2 1 1") + `{"agent": 1, "at": ["\"`))
	for _, history := range badHistories {
		f.Add([]byte(history))
	}
	p := declaring(pair(), 1, 1)
	f.Fuzz(func(t *testing.T, history []byte) {
		for line := range bytes.Lines(history) {
			checkAgainstJSON(t, trimLine(line))
		}
		r, err := Check(t.Context(), p, pairStepsizes, bytes.NewReader(history), Options{})
		if _, is := errors.AsType[*HistoryError](err); is {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		if r.Valid() && r.Descent.Violation > 0 {
			t.Errorf("right updates break the descent inequality: %+v", r.Descent)
		}
		labelled(t, p, pairStepsizes, history)
	})
}

func checkAgainstJSON(t *testing.T, line []byte) {
	e := entry{most: 3}
	var keys map[string]json.RawMessage
	err := e.parse(line)
	if json.Unmarshal(line, &keys) != nil || keys == nil {
		return
	}
	if errors.Is(err, jsonline.ErrCutShort) {
		t.Errorf("%q is whole, but was taken as cut short", line)
	}
	var agent, version float64
	if err == nil && (json.Unmarshal(keys["agent"], &agent) != nil || json.Unmarshal(keys["version"], &version) != nil ||
		agent != float64(e.agent) || version != float64(e.version)) {
		t.Errorf("%q was read as %+v", line, e)
	}
}
