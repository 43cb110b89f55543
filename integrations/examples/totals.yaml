# Joins orders to customers, and totals them by country. It takes the folder "data" of the two CSV files.
pipeline:
  transforms:
    - name: Orders
      type: ReadFromCsv
      config: {path: "{{ data }}/orders.csv"}
    - name: Customers
      type: ReadFromCsv
      config: {path: "{{ data }}/customers.csv"}
    - type: UnskewJoin
      input: {left: Orders, right: Customers}
      config: {fields: [customer], type: left}
    - type: UnskewAggregate
      input: UnskewJoin
      config:
        by: [country]
        totals: [count, "spent=sum:amount", "distinct:customer"]
    - type: MapToFields
      input: UnskewAggregate
      config:
        language: python
        append: true
        fields: {per_order: {expression: spent / count, output_type: number}}
    - type: WriteToJson
      input: MapToFields
      config: {path: "{{ data }}/totals.json"}

providers:
  - include: providers.yaml
