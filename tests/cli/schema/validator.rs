//! The part of JSON Schema that Assay's schema uses, with one more demand: no field may go
//! undescribed. The published schema must allow such fields, since later releases add some.

use serde_json::Value;

pub struct Validator(pub Value);

impl Validator {
    /// The error names a place in the value and the keyword that it does not meet.
    pub fn check(&self, schema: &Value, value: &Value, place: &str) -> Result<(), String> {
        if *schema == false {
            return Err(format!("{place} is not allowed"));
        }
        for (keyword, wanted) in schema.as_object().expect("a schema is an object") {
            let list = || wanted.as_array().expect("the keyword takes a list").iter();
            let mut items = value.as_array().into_iter().flatten();
            let mut fields = value.as_object().into_iter().flatten();
            let count = value.as_array().map(|items| items.len() as u64);
            let holds = match keyword.as_str() {
                "$schema" | "$defs" | "title" | "description" => true,
                "$ref" => {
                    let target = self.0.pointer(&wanted.as_str().unwrap()[1..]);
                    self.check(target.expect("a reference leads somewhere"), value, place)?;
                    true
                }
                "anyOf" => {
                    let errors = list().map(|choice| self.check(choice, value, place).err());
                    if let Some(errors) = errors.collect::<Option<Vec<_>>>() {
                        return Err(errors.join(", or "));
                    }
                    true
                }
                "type" if wanted.is_array() => list().any(|name| has_type(value, name)),
                "type" => has_type(value, wanted),
                "enum" => list().any(|choice| choice == value),
                "minimum" => !value.is_number() || value.as_f64() >= wanted.as_f64(),
                "minItems" => count.is_none() || count >= wanted.as_u64(),
                "maxItems" => count <= wanted.as_u64(),
                "required" => list().all(|name| value.get(name.as_str().unwrap()).is_some()),
                "propertyNames" => {
                    fields.all(|(name, _)| self.check(wanted, &name.as_str().into(), place).is_ok())
                }
                "items" => {
                    items.try_for_each(|item| self.check(wanted, item, &format!("{place}[]")))?;
                    true
                }
                "properties" | "additionalProperties" => {
                    for (name, field) in fields {
                        let own = schema["properties"].get(name);
                        let own = own.or(schema.get("additionalProperties"));
                        self.check(
                            own.unwrap_or(&false.into()),
                            field,
                            &format!("{place}.{name}"),
                        )?;
                    }
                    true
                }
                other => panic!("the keyword `{other}` is not checked"),
            };
            if !holds {
                return Err(format!("{place} does not meet {keyword} {wanted}"));
            }
        }
        Ok(())
    }
}

fn has_type(value: &Value, name: &Value) -> bool {
    match name.as_str().unwrap() {
        "null" => value.is_null(),
        "boolean" => value.is_boolean(),
        "integer" => value.is_i64() || value.is_u64(),
        "number" => value.is_number(),
        "string" => value.is_string(),
        "array" => value.is_array(),
        "object" => value.is_object(),
        other => panic!("there is no type `{other}`"),
    }
}
