package dev.unskew.sql;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

/** The layout of this module, as CONTRIBUTING.md draws it. */
class ArchitectureTest {
  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.unskew.sql");

  @Test
  void theParserKnowsNoPlan() {
    noClasses()
        .that()
        .resideInAPackage("dev.unskew.sql.parse")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.unskew.sql.bind", "dev.unskew.query..")
        .check(CODE);
  }

  @Test
  void theBinderOnlyBuildsAPlan() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "org.apache.beam..", "dev.unskew.query.operators..", "dev.unskew.query.rules")
        .check(CODE);
  }
}
