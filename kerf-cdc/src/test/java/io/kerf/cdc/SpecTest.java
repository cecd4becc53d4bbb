package io.kerf.cdc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class SpecTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            fastcdc2020:min=16384,avg=65536,max=262144  | fastcdc2020:min=16384,avg=65536,max=262144
            kerf                                        | kerf:min=16384,avg=65536,max=262144
            Kerf : MAX = 1.5 MiB, avg=256k, min=64kB    | kerf:min=64000,avg=262144,max=1572864
            kerf:avg=0x100,key=18446744073709551615     | kerf:min=64,avg=256,max=1024,key=0xffffffffffffffff
            kerf:avg=256,key=-1                         | kerf:min=64,avg=256,max=1024,key=0xffffffffffffffff
            fastcdc-go:avg=1024,level=2,seed=84372      | fastcdc-go:min=256,avg=1024,max=4096,seed=0x14994
            node-fastcdc:number=1                       | node-fastcdc:min=64,avg=256,max=1024
            node-fastcdc:number=4G                      | node-fastcdc:min=67108864,avg=268435456,max=1073741824
            ultracdc                                    | ultracdc:min=2048,avg=10240,max=65536
            rabin                                       | rabin:pol=0x3da3358b4dc173,min=524288,max=8388608
            repmaxcdc:min=100                           | repmaxcdc:min=100,horizon=800
            ram                                         | ram:window=65536,max=262144
            """)
    void hasOneCanonicalForm(String typed, String canonical) {
        assertThat(Chunker.parse(typed).spec()).isEqualTo(canonical);
        assertThat(Chunker.parse(canonical)).isEqualTo(Chunker.parse(typed)).hasSameHashCodeAs(Chunker.parse(typed));
    }

    @ParameterizedTest
    @MethodSource("io.kerf.cdc.Chunker#profiles")
    void aBareNameTakesTheDefaults(String profile) {
        Chunker chunker = Chunker.parse(profile);
        assertThat(chunker.spec()).startsWith(profile + ":");
        assertThat(Chunker.parse(chunker.spec())).isEqualTo(chunker);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            fastcdc                        | unknown chunker 'fastcdc'; choose one of kerf, fastcdc2016,
            ""                             | unknown chunker ''
            kerf:size=1                    | kerf: unknown parameter 'size'; it takes min, avg, max, key
            fastcdc2016:seed=1             | unknown parameter 'seed'
            kerf:avg                       | expected name=value, found 'avg'
            kerf:avg=256,                  | expected name=value, found ''
            kerf:avg=256,avg=512           | avg is given twice
            kerf:avg=1.3k                  | avg must be a whole number
            kerf:avg=                      | avg must be a whole number
            kerf:avg=4294967552            | avg must be in 256..67108864, but is 4294967552
            kerf:avg=1k,min=2k             | min must be in 64..1024, but is 2048
            kerf:max=1M                    | avg, in 256..67108864, is required when min or max is given
            kerf:key=0x10000000000000000   | key must be in -2^63..2^64-1
            rabin:min=16M                  | max must be in 16777216..1073741824, but defaults to 8388608
            rabin:min=63                   | min must be in 64..
            ram:window=10,max=10           | max must be in 11..
            fixed:size=0                   | size must be in 1..1073741824, but is 0
            node-fastcdc:number=1,avg=1024 | number excludes min, avg and max
            """)
    void namesWhatIsWrong(String spec, String message) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Chunker.parse(spec))
                .withMessageContaining(message);
    }

    @Test
    void keepsTheKeyOutOfLogs() {
        assertThat(Chunker.parse("kerf:avg=256,key=0xabc")).hasToString("kerf:min=64,avg=256,max=1024,key=(hidden)");
    }

    @Test
    void buildersSetEveryParameter() {
        assertThat(Stream.of(
                        ChunkerBuilder.kerf().min(100).avg(300).max(900).key(-2).build(),
                        ChunkerBuilder.fastCdc2016().avg(256).level(3).build(),
                        ChunkerBuilder.fastCdcGo().avg(256).level(4).seed(5).build(),
                        ChunkerBuilder.bazel(1024, -1),
                        ChunkerBuilder.ronomon().avg(256).build(),
                        ChunkerBuilder.nodeFastCdc().max(8192).build(),
                        ChunkerBuilder.jcdcFastCdc().min(64).build(),
                        ChunkerBuilder.ultraCdc().build(),
                        ChunkerBuilder.ultraCdcV1().avg(4096).build(),
                        ChunkerBuilder.rabin()
                                .polynomial(0x11b)
                                .min(64)
                                .max(900)
                                .bits(7)
                                .build(),
                        ChunkerBuilder.repMaxCdc().min(64).horizon(0).build(),
                        ChunkerBuilder.ram().window(10).max(11).build(),
                        ChunkerBuilder.fixed(7)))
                .map(Chunker::spec)
                .containsExactly(
                        "kerf:min=100,avg=300,max=900,key=0xfffffffffffffffe",
                        "fastcdc2016:min=64,avg=256,max=1024,level=3",
                        "fastcdc-go:min=64,avg=256,max=1024,level=4,seed=0x5",
                        "fastcdc2020:min=256,avg=1024,max=4096,level=2,seed=0xffffffff",
                        "ronomon:min=64,avg=256,max=1024",
                        "node-fastcdc:min=256,avg=4224,max=8192",
                        "jcdc-fastcdc:min=64,avg=10240,max=65536",
                        "ultracdc:min=2048,avg=10240,max=65536",
                        "ultracdc-v1:min=2048,avg=4096,max=65536",
                        "rabin:pol=0x11b,min=64,max=900,bits=7",
                        "repmaxcdc:min=64,horizon=0",
                        "ram:window=10,max=11",
                        "fixed:size=7");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ChunkerBuilder.bazel(512, 0))
                .withMessage("bazel: avg must be in 1024..1048576, but is 512");
    }
}
