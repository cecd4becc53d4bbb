package io.kerf.keys.attest.dcap;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** What the processor says about the code that asked for a quote. */
public abstract sealed class Report {
    public static final int DATA_BYTES = 64;

    final byte[] bytes;

    private Report(byte[] bytes) {
        this.bytes = bytes;
    }

    /** "SGX" or "TDX", as Intel's TCB info names them. */
    public abstract String technology();

    /** Whether the host can look inside. */
    public abstract boolean isDebug();

    /** MRENCLAVE or MRTD. */
    public abstract byte[] measurement();

    public abstract byte[] attributes();

    /** The 64 bytes that the code chose. */
    public final byte[] data() {
        return field(bytes.length - DATA_BYTES, DATA_BYTES);
    }

    final byte[] field(int offset, int length) {
        return Arrays.copyOfRange(bytes, offset, offset + length);
    }

    /** The report of an SGX enclave. */
    public static final class Enclave extends Report {
        static final int BYTES = 384;

        Enclave(byte[] bytes) {
            super(bytes);
        }

        @Override
        public String technology() {
            return "SGX";
        }

        @Override
        public boolean isDebug() {
            return (attributes()[0] & 0x02) != 0;
        }

        @Override
        public byte[] measurement() {
            return field(64, 32);
        }

        @Override
        public byte[] attributes() {
            return field(48, 16);
        }

        /** MRSIGNER. */
        public byte[] signer() {
            return field(128, 32);
        }

        public int productId() {
            return (int) Cursor.littleEndian(field(256, 2));
        }

        public int securityVersion() {
            return (int) Cursor.littleEndian(field(258, 2));
        }

        byte[] miscSelect() {
            return field(16, 4);
        }
    }

    /** The report of a TDX trust domain. */
    public static final class TrustDomain extends Report {
        static final int BYTES = 584;

        TrustDomain(byte[] bytes) {
            super(bytes);
        }

        @Override
        public String technology() {
            return "TDX";
        }

        /** Intel sets the whole first byte aside for the ways of being under debug. */
        @Override
        public boolean isDebug() {
            return attributes()[0] != 0;
        }

        @Override
        public byte[] measurement() {
            return field(136, 48);
        }

        @Override
        public byte[] attributes() {
            return field(120, 8);
        }

        /** RTMR0 to RTMR3, which cover what was loaded after the firmware. */
        public List<byte[]> runtimeMeasurements() {
            return IntStream.range(0, 4).mapToObj(i -> field(328 + 48 * i, 48)).toList();
        }

        /** TEE_TCB_SVN. It starts with the TDX module's security version and major version. */
        int[] securityVersions() {
            return IntStream.range(0, 16).map(i -> bytes[i] & 0xFF).toArray();
        }

        byte[] moduleSigner() {
            return field(64, 48);
        }

        byte[] moduleAttributes() {
            return field(112, 8);
        }
    }
}
