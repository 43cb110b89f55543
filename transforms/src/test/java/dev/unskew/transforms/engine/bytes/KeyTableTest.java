package dev.unskew.transforms.engine.bytes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class KeyTableTest {
  @Test
  void findsAllKeysOfAnotherTable() {
    KeyTable evens = tableOf(IntStream.range(0, 50_000).mapToObj(id -> "k" + 2 * id).toList());
    KeyTable all = tableOf(IntStream.range(0, 1000).mapToObj(id -> "k" + id).toList());

    assertThat(evens.findAll(all))
        .isEqualTo(
            IntStream.range(0, 1000).map(id -> id % 2 == 0 ? id / 2 : KeyTable.ABSENT).toArray());
    assertThat(evens.findAll(new KeyTable())).isEmpty();
    assertThat(new KeyTable().findAll(all)).hasSize(1000).containsOnly(KeyTable.ABSENT);
  }

  @Test
  void findsAnEmptyKeyAtTheEndOfAFullArray() {
    KeyTable table = tableOf(List.of("x".repeat(new KeyTable().array().length), ""));

    assertThat(table.findAll(tableOf(List.of("")))).containsExactly(1);
  }

  @Test
  void retainedKeysKeepTheirOrderAndTheOthersAreGone() {
    List<String> keys = IntStream.range(0, 5000).mapToObj(id -> "-".repeat(id % 7) + id).toList();
    KeyTable table = tableOf(keys);

    table.retain(id -> id % 3 != 1);

    int[] renumbered =
        IntStream.range(0, 5000)
            .map(id -> id % 3 == 1 ? KeyTable.ABSENT : id - (id + 1) / 3)
            .toArray();
    assertThat(table.findAll(tableOf(keys))).isEqualTo(renumbered);
    assertThat(table.size()).isEqualTo(3333);
  }

  private static KeyTable tableOf(List<String> keys) {
    KeyTable table = new KeyTable();
    for (String key : keys) {
      byte[] bytes = key.getBytes(UTF_8);
      table.add(bytes, 0, bytes.length);
    }
    return table;
  }
}
