package io.kerf.store.pack;

import java.util.ArrayList;
import java.util.List;

/**
 * A Cauchy Reed-Solomon erasure code over GF(256) with the polynomial 0x11D. Parity cell p is the sum over the data
 * cells d of cell d / ((128 + p) xor d). Any n sound parity cells replace any n lost data cells.
 */
final class ReedSolomon {
    private static final int FIRST_PARITY_POINT = 128;
    private static final byte[][] PRODUCTS = new byte[256][256];
    private static final int[] INVERSES = new int[256];

    static {
        for (int a = 1; a < 256; a++) {
            int shifted = a;
            for (int bit = 1; bit < 256; bit <<= 1) {
                for (int low = 0; low < bit; low++) {
                    PRODUCTS[a][bit + low] = (byte) (shifted ^ PRODUCTS[a][low]);
                    if (PRODUCTS[a][bit + low] == 1) {
                        INVERSES[a] = bit + low;
                    }
                }
                shifted = shifted << 1 ^ (shifted >= 0x80 ? 0x11D : 0);
            }
        }
    }

    private ReedSolomon() {}

    /** Parity cell number {@code row} of up to 128 data cells of one size. */
    static byte[] parity(byte[][] data, int row) {
        byte[] sum = new byte[data[0].length];
        for (int cell = 0; cell < data.length; cell++) {
            addMultiple(sum, data[cell], factor(row, cell));
        }
        return sum;
    }

    /** Replaces the data cells numbered in {@code lost}, from as many of the parity cells numbered in {@code rows}. */
    static void recover(byte[][] data, List<Integer> lost, byte[][] parity, List<Integer> rows) {
        lost.forEach(cell -> data[cell] = new byte[data[cell].length]);
        var factors = new ArrayList<byte[]>();
        var sums = new ArrayList<byte[]>();
        for (int row : rows.subList(0, lost.size())) {
            byte[] sumOfLost = parity(data, row);
            addMultiple(sumOfLost, parity[row], 1);
            sums.add(sumOfLost);
            byte[] equation = new byte[lost.size()];
            for (int i = 0; i < equation.length; i++) {
                equation[i] = (byte) factor(row, lost.get(i));
            }
            factors.add(equation);
        }
        // Gauss-Jordan. Every square part of a Cauchy matrix is invertible, so no pivot is ever zero.
        for (int pivot = 0; pivot < lost.size(); pivot++) {
            int inverse = INVERSES[factors.get(pivot)[pivot] & 0xFF];
            scale(factors.get(pivot), inverse);
            scale(sums.get(pivot), inverse);
            for (int other = 0; other < lost.size(); other++) {
                int multiple = other == pivot ? 0 : factors.get(other)[pivot] & 0xFF;
                addMultiple(factors.get(other), factors.get(pivot), multiple);
                addMultiple(sums.get(other), sums.get(pivot), multiple);
            }
        }
        for (int i = 0; i < lost.size(); i++) {
            data[lost.get(i)] = sums.get(i);
        }
    }

    private static int factor(int row, int cell) {
        return INVERSES[(FIRST_PARITY_POINT + row) ^ cell];
    }

    private static void addMultiple(byte[] sum, byte[] cell, int factor) {
        byte[] products = PRODUCTS[factor];
        for (int i = 0; i < sum.length; i++) {
            sum[i] ^= products[cell[i] & 0xFF];
        }
    }

    private static void scale(byte[] cell, int factor) {
        for (int i = 0; i < cell.length; i++) {
            cell[i] = PRODUCTS[factor][cell[i] & 0xFF];
        }
    }
}
