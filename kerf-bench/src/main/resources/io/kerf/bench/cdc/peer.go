// Times Debian's Go libraries: "peer PROFILE FILE" prints the GB/s of the fastest pass within a second.
package main

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/chmduquesne/rollinghash/adler32"
	"github.com/chmduquesne/rollinghash/bozo32"
	"github.com/chmduquesne/rollinghash/buzhash32"
	"github.com/chmduquesne/rollinghash/buzhash64"
	"github.com/chmduquesne/rollinghash/rabinkarp64"
	"github.com/restic/chunker"
)

const window = 64

// Keeps the results in use.
var sink []byte

// Each hash has its own loop, since a call through an interface would slow Roll down. None tests for a match.
var passes = map[string]func(data []byte){
	"rabin": func(data []byte) {
		c := chunker.NewWithBoundaries(bytes.NewReader(data), 0x3da3358b4dc173, 16<<10, 256<<10)
		c.SetAverageBits(16)
		sink = make([]byte, 256<<10)
		for _, err := c.Next(sink); err != io.EOF; {
			_, err = c.Next(sink)
		}
	},
	"adler32": func(data []byte) {
		h := adler32.New()
		h.Write(data[:window])
		for _, b := range data[window:] {
			h.Roll(b)
		}
		sink = h.Sum(nil)
	},
	"bozo32": func(data []byte) {
		h := bozo32.New()
		h.Write(data[:window])
		for _, b := range data[window:] {
			h.Roll(b)
		}
		sink = h.Sum(nil)
	},
	"buzhash32": func(data []byte) {
		h := buzhash32.New()
		h.Write(data[:window])
		for _, b := range data[window:] {
			h.Roll(b)
		}
		sink = h.Sum(nil)
	},
	"buzhash64": func(data []byte) {
		h := buzhash64.New()
		h.Write(data[:window])
		for _, b := range data[window:] {
			h.Roll(b)
		}
		sink = h.Sum(nil)
	},
	"rabinkarp64": func(data []byte) {
		h := rabinkarp64.New()
		h.Write(data[:window])
		for _, b := range data[window:] {
			h.Roll(b)
		}
		sink = h.Sum(nil)
	},
}

func main() {
	data, err := os.ReadFile(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	fastest := time.Hour
	for begin := time.Now(); time.Since(begin) < time.Second; {
		start := time.Now()
		passes[os.Args[1]](data)
		if took := time.Since(start); took < fastest {
			fastest = took
		}
	}
	fmt.Println(float64(len(data)) / float64(fastest))
}
