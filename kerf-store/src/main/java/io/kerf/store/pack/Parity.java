package io.kerf.store.pack;

import io.kerf.store.blob.BlobStore;
import io.kerf.store.wire.Parts;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The parity blob of a pack. The pack is cut into cells, which are dealt out in turn to groups of 100, and each group
 * gets one parity cell per percent. So one stretch of nearly that share of the pack can be mended, and so can scattered
 * flips. A checksum per cell tells which are bad; a bad checksum only condemns its cell.
 */
public final class Parity {
    public static final int MAX_PERCENT = 100;

    private static final int DATA_CELLS = 100;
    private static final int MAX_CELL_BYTES = 4096;
    private static final int LABEL_BYTES = 3 * Integer.BYTES;

    private final int packLength;
    private final int percent;
    private final int groups;
    private final int cellBytes;

    private Parity(int packLength, int percent) {
        this.packLength = packLength;
        this.percent = percent;
        this.groups = Math.ceilDiv(packLength, DATA_CELLS * MAX_CELL_BYTES);
        this.cellBytes = Math.ceilDiv(packLength, DATA_CELLS * groups);
    }

    /** For the pack that these parts make up. */
    public static byte[] of(List<byte[]> pack, int percent) {
        return new Parity(pack.stream().mapToInt(part -> part.length).sum(), percent).encode(pack);
    }

    /** The pack with every group mended that can be; empty if the parity itself is beyond use. */
    public static Optional<byte[]> mend(byte[] pack, byte[] parity) {
        return readLabel(parity).map(layout -> layout.decode(pack, parity));
    }

    /** Empty if the parity is beyond use. */
    public static Optional<Integer> percentOf(byte[] parity) {
        return readLabel(parity).map(layout -> layout.percent);
    }

    /** The label stands at both ends. */
    private static Optional<Parity> readLabel(byte[] parity) {
        return readLabel(parity, 0).or(() -> readLabel(parity, parity.length - LABEL_BYTES));
    }

    private static Optional<Parity> readLabel(byte[] parity, int at) {
        if (parity.length < 2 * LABEL_BYTES) {
            return Optional.empty();
        }
        ByteBuffer label = ByteBuffer.wrap(parity, at, LABEL_BYTES);
        int packLength = label.getInt();
        int percent = label.getInt();
        boolean sound = label.getInt() == Crc.of(parity, at, 2 * Integer.BYTES)
                && percent > 0
                && percent <= MAX_PERCENT
                && packLength > 0
                && packLength <= Math.min(BlobStore.MAX_BLOB, 200L * parity.length / percent);
        return sound ? Optional.of(new Parity(packLength, percent)) : Optional.empty();
    }

    private int blobLength() {
        return 2 * LABEL_BYTES + groups * ((DATA_CELLS + percent) * Integer.BYTES + percent * cellBytes);
    }

    private byte[] encode(List<byte[]> pack) {
        byte[][] all = cut(pack);
        ByteBuffer out = ByteBuffer.allocate(blobLength()).putInt(packLength).putInt(percent);
        out.putInt(Crc.of(out.array(), 0, out.position()));
        for (int group = 0; group < groups; group++) {
            byte[][] data = dataCells(all, group);
            for (byte[] cell : data) {
                out.putInt(Crc.of(cell));
            }
            for (int row = 0; row < percent; row++) {
                byte[] cell = ReedSolomon.parity(data, row);
                out.putInt(Crc.of(cell)).put(cell);
            }
        }
        return out.put(out.array(), 0, LABEL_BYTES).array();
    }

    private byte[] decode(byte[] pack, byte[] parity) {
        byte[][] all = cut(List.of(pack));
        ByteBuffer in = ByteBuffer.wrap(Arrays.copyOf(parity, blobLength())).position(LABEL_BYTES);
        for (int group = 0; group < groups; group++) {
            byte[][] data = dataCells(all, group);
            var lost = new ArrayList<Integer>();
            for (int cell = 0; cell < DATA_CELLS; cell++) {
                if (in.getInt() != Crc.of(data[cell])) {
                    lost.add(cell);
                }
            }
            byte[][] cells = new byte[percent][cellBytes];
            var soundRows = new ArrayList<Integer>();
            for (int row = 0; row < percent; row++) {
                int expected = in.getInt();
                in.get(cells[row]);
                if (expected == Crc.of(cells[row])) {
                    soundRows.add(row);
                }
            }
            if (lost.size() <= soundRows.size()) {
                ReedSolomon.recover(data, lost, cells, soundRows);
                for (int cell : lost) {
                    all[placeOf(group, cell)] = data[cell];
                }
            }
        }
        return Arrays.copyOf(BlobStore.join(Arrays.asList(all)), packLength);
    }

    /** The cells in the pack's order, cut off at its length and filled up with zeros. */
    private byte[][] cut(List<byte[]> pack) {
        byte[][] all = new byte[groups * DATA_CELLS][cellBytes];
        Parts rest = Parts.of(pack);
        int left = packLength;
        for (byte[] cell : all) {
            left -= rest.read(cell, Math.min(cellBytes, left));
        }
        return all;
    }

    private byte[][] dataCells(byte[][] all, int group) {
        byte[][] cells = new byte[DATA_CELLS][];
        Arrays.setAll(cells, cell -> all[placeOf(group, cell)]);
        return cells;
    }

    private int placeOf(int group, int cell) {
        return cell * groups + group;
    }
}
